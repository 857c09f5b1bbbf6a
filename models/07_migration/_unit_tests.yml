unit_tests:
  - name: a_flow_between_countries_follows_the_emigrants_of_its_origin
    model: int_counted_system_flows
    description: >-
      A sends B (16 + 24) / 2 = 20 migrants a reference year, as 2017 is excluded. They are split
      as its 30 female and 10 male emigrants are, into 15 and 5. C's share is given: 0.25 of its 32
      emigrants are 8.
    given:
      - &settings
        input: ref('raw_settings')
        format: sql
        rows: >-
          select 2020 as base_year, 2017 as first_reference_year, 2019 as last_reference_year,
          1 as step, 85 as open_age
      - input: ref('stg_flows')
        format: sql
        rows: |
          select *, 'international' as level, 'A' as origin, 'B' as destination,
            null::varchar as sex, 0 as age_from, 999 as age_until
          from (values (2016, 90), (2017, 70), (2018, 16), (2019, 24)) t(year, value)
      - input: ref('int_excluded_years')
        format: sql
        rows: select 'international_migration' as input_table, 2017 as year
      - input: ref('int_base_emigration_rates')
        format: sql
        rows: |
          select *, 20 as age
          from (values
            ('A', 'female', 0.25,  120),
            ('A', 'male',   0.125, 80),
            ('C', 'female', 0.5,   64)
          ) t(country, sex, rate, population)
      - input: ref('int_given_shares')
        format: sql
        rows: |
          select *, 'emigration_destinations' as component, 'C' as area, 'female' as sex,
            null as age, null as scenario, 2020 as year_from, 2020 as year_to
          from (values ('B', 0.25), ('world', 0.75)) t(destination, value)
      - input: ref('int_single_ages')
        format: sql
        rows: >-
          select unnest(['female', 'male']) as sex, 20 as single_age, 20 as age, 1 as share,
          1 as migration_rate
    expect:
      format: csv
      rows: |
        origin,destination,sex,migrants,is_given
        A,B,female,15,false
        A,B,male,5,false
        C,B,female,8,true

  - name: flows_beyond_the_totals_raise_emigration_and_immigration_alike
    model: int_system_balance
    description: >-
      A sends B 16 migrants but counts 10 emigrants, so both of its totals rise by 6. B counts 14
      immigrants, so both of its totals rise by 2. C's totals cover its flows, and stand.
    given:
      - input: ref('int_system_flows')
        format: sql
        rows: |
          select *, null::varchar as population_group,
            'female' as sex, 20 as age
          from (values ('A', 'B', 16), ('C', 'A', 4)) t(origin, destination, migrants)
      - input: ref('int_base_emigration_rates')
        format: sql
        rows: |
          select *, 'female' as sex, 20 as age, true as is_known, false as is_given
          from (values ('A', 0.125, 80), ('B', 0.25, 120), ('C', 0.25, 20))
            t(country, rate, population)
      - input: ref('int_base_rates')
        format: sql
        rows: |
          select *, 'immigration' as component, 'female' as sex, 20 as age
          from (values ('A', 20), ('B', 14), ('C', 3)) t(region, annual)
      - input: ref('harmonised_regions')
        format: sql
        rows: select unnest(['A', 'B', 'C']) as region, region as country
      - input: ref('raw_natives')
        format: sql
        rows: >-
          select '' as country, '' as region, '' as population_group, '' as group_abroad where false
    expect:
      format: csv
      rows: |
        country,emigrants,system_out,immigrants,system_in,more_emigrants,more_immigrants
        A,10,16,20,4,6,6
        B,30,0,14,16,2,2
        C,5,4,3,0,0,0

  - name: immigrants_from_the_world_are_those_not_from_modelled_countries
    model: int_external_migration
    description: >-
      The country's immigrants rise by 8 and 24 come from modelled countries, so 16 are taken out,
      by population: 40 - 12 = 28 and 20 - 4 = 16. Its 16 emigrants rise by 8 too, so each region's
      emigration rate rises by half.
    given:
      - *settings
      - &regions
        input: ref('harmonised_regions')
        format: sql
        rows: select unnest(['A1', 'A2', 'A3']) as region, 'A' as country
      - input: ref('int_system_balance')
        format: sql
        rows: >-
          select 'A' as country, 'female' as sex, 20 as age, 128 as population, 16 as emigrants,
          60 as immigrants, 24 as system_in, 8 as more_emigrants, 8 as more_immigrants,
          true as has_emigration, false as from_world
      - input: ref('int_base_rates')
        format: sql
        rows: |
          select *, 'immigration' as component, 'female' as sex, 20 as age,
            annual / 2 as lower_annual, 'observed' as annual_method
          from (values ('A1', 40), ('A2', 20)) t(region, annual)
      - input: ref('int_base_emigration_rates')
        format: sql
        rows: |
          select *, 'A' as country, 'female' as sex, 20 as age, rate / 2 as lower_rate,
            'observed' as method, true as is_known, false as is_given
          from (values ('A1', 0.0625), ('A2', 0.3125)) t(region, rate)
      - &base_population
        input: ref('int_base_population')
        format: sql
        rows: |
          select *, 'A' as country, 'female' as sex
          from (values ('A1', 96), ('A2', 32)) t(region, population)
      - input: ref('int_given_shares')
        format: sql
        rows: >-
          select '' as component, '' as scenario, '' as area, '' as destination, '' as sex,
          0 as year_from, 0 as year_to, 0 as value, 0 as total where false
    expect:
      format: csv
      rows: |
        component,region,value,lower_value,method
        immigration,A1,28,14,residual
        immigration,A2,16,8,residual
        emigration,A1,0.09375,0.046875,raised
        emigration,A2,0.46875,0.234375,raised

  - name: out_migrants_are_shared_among_destinations_as_the_flows_were
    model: int_internal_destinations
    description: >-
      In the pooled year, A2 receives 24 / 32 of A1's out-migrants at age 20, and 16 / 32 at age 21.
      Age 22 has an out-migration rate but no flows, and borrows the share of all ages, 40 / 64.
    given:
      - *settings
      - *regions
      - *base_population
      - input: ref('stg_flows')
        format: sql
        rows: |
          select *, 'internal' as level, 'A1' as origin, 'female' as sex,
            age_from + 1 as age_until, null as lower_value
          from (values
            (2018, 20, 'A2', 24),
            (2018, 20, 'A3', 8),
            (2018, 21, 'A2', 16),
            (2018, 21, 'A3', 16),
            (2019, 20, 'A3', 90)
          ) t(year, age_from, destination, value)
      - input: ref('int_pooled_years')
        format: sql
        rows: select 'internal_out' as component, 'A1' as region, 2018 as year
      - input: ref('int_pooled_rates')
        format: sql
        rows: >-
          select 'internal_migration' as component, 'A1' as region, null as destination,
          'female' as sex, unnest([20, 21, 22]) as age, 0.25 as value
      - input: ref('int_single_ages')
        format: sql
        rows: select 'female' as sex, unnest([20, 21, 22]) as age, age as single_age, 1 as share
      - input: ref('raw_area_hierarchy')
        format: sql
        rows: select unnest(['A', 'A1', 'A2', 'A3']) as area, 'A' as country
      - input: ref('int_base_rates')
        format: sql
        rows: >-
          select '' as component, '' as region, '' as sex, 0 as age, 0 as annual,
          0 as lower_annual where false
    expect:
      format: csv
      rows: |
        area,age,destination,value,lower_value,method
        A1,20,A2,0.75,0.375,observed
        A1,20,A3,0.25,0.125,observed
        A1,21,A2,0.5,0.25,observed
        A1,21,A3,0.5,0.25,observed
        A1,22,A2,0.625,0.3125,borrowed
        A1,22,A3,0.375,0.1875,borrowed
