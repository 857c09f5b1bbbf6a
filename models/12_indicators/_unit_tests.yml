unit_tests:
  - name: median_age_and_dependency_ratios
    model: int_stock_indicators
    description: >-
      Of 256 people 112 are under 40, so the median age is 40 + 20 × (128 - 112) / 64 = 45, and the
      128 of working age support 48 young and 80 old. For 160 active people there are 80 - 40
      inactive old ones (eodr), 208 - 160 inactive adults (lmdr) and 20 very old (vodr).
    given:
      - input: ref('raw_settings')
        format: sql
        rows: >-
          select 20 as step, 20 as working_age, 60 as old_age, 80 as very_old_age,
          2020 as base_year, 2040 as final_year
      - input: ref('results_population')
        format: sql
        rows: |
          select 'main' as scenario, 2020 as year, 'A' as country, 'A1' as region,
            unnest(['female', 'male']) as sex, age, both_sexes / 2 as population
          from (values (0, 48), (20, 64), (40, 64), (60, 60), (80, 20)) t(age, both_sexes)
      - input: ref('int_labour_force')
        format: sql
        rows: |
          select 'main' as scenario, 2020 as year, 'A1' as region, null::varchar as population_group,
            unnest(['female', 'male']) as sex, age, both_sexes / 2 as labour_force
          from (values (20, 58), (40, 62), (60, 38), (80, 2)) t(age, both_sexes)
      - input: ref('int_memberships')
        format: sql
        rows: select 'A1' as region, 1 as area_id, 1 as regions
      - input: ref('int_stocks')
        format: sql
        rows: >-
          select null::varchar as population_group,
          '' as region, '' as method where false
      - input: ref('results_population_by_group')
        format: sql
        rows: >-
          select '' as country, '' as population_group where false
    expect:
      format: csv
      rows: |
        indicator,value
        population,256
        population_young,48
        population_working_age,128
        population_old,80
        median_age,45
        sex_ratio,1
        old_share,0.3125
        ydr,0.375
        odr,0.625
        eodr,0.25
        lmdr,0.3
        vodr,0.125
        labour_force,160
        labour_force_15_24,58
        labour_force_25_39,0
        labour_force_40_64,100
        labour_force_65_plus,2
