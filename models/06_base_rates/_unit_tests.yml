unit_tests:
  - name: the_best_years_of_a_region_are_pooled
    model: int_pooled_years
    description: >-
      A pools both reference years, B only the one with stocks at both ends, and C only the one
      whose ages were observed. Without reference years, D takes its latest earlier year, and E its
      earliest later one.
    given:
      - &settings
        input: ref('raw_settings')
        format: sql
        rows: >-
          select 2018 as first_reference_year, 2019 as last_reference_year, 1 as step,
          85 as open_age, 'latest_year' as smoothing_level
      - input: ref('int_accepted_events')
        format: sql
        rows: |
          select *, 'deaths' as component, 10 as events
          from (values
            ('A', 2017, 'observed'), ('A', 2018, 'observed'), ('A', 2019, 'observed'),
            ('B', 2018, 'observed'), ('B', 2019, 'observed'),
            ('C', 2018, 'modelled'), ('C', 2019, 'observed'),
            ('D', 2016, 'observed'), ('D', 2017, 'observed'), ('D', 2020, 'observed'),
            ('E', 2020, 'observed'), ('E', 2021, 'observed')
          ) t(region, year, method)
      - input: ref('harmonised_exposures')
        format: sql
        rows: |
          select *, if(region = 'B' and year = 2019, 'one_end', 'observed') as method
          from unnest(['A', 'B', 'C', 'D', 'E']) r(region), generate_series(2016, 2021) y(year)
    expect:
      format: csv
      rows: |
        region,year,basis
        A,2018,reference
        A,2019,reference
        B,2018,reference
        C,2019,reference
        D,2017,earlier
        E,2020,later

  - name: events_and_exposures_are_summed_over_the_pooled_years
    model: int_pooled_counts
    description: >-
      2018 and 2019 have 2 + 6 = 8 deaths in 100 + 120 = 220 person-years, with stocks of 90 + 110
      at their starts and 110 + 130 at their ends. The latest year also has a row of its own.
      Only 2018 was counted by Lexis triangle.
    given:
      - *settings
      - input: ref('int_pooled_years')
        format: sql
        rows: select 'deaths' as component, 'A' as region, unnest([2018, 2019]) as year
      - input: ref('harmonised_events')
        format: sql
        rows: |
          select *, 'deaths' as component, 'A' as region, 'female' as sex, 80 as age
          from (values
            (2017, 9, 4, 'modelled'),
            (2018, 2, 1, 'borrowed'),
            (2019, 6, 2, 'observed')
          ) t(year, events, lower_events, method)
      - input: ref('harmonised_exposures')
        format: sql
        rows: |
          select *, 'A' as region, 'female' as sex, 80 as age
          from (values (2017, 80), (2018, 100), (2019, 120)) t(year, exposure)
      - input: ref('int_ordinary_stocks')
        format: sql
        rows: |
          select *, 'A' as region, 'female' as sex, 80 as age
          from (values (2017, 70), (2018, 90), (2019, 110), (2020, 130)) t(year, population)
      - input: ref('int_counts')
        format: sql
        rows: |
          select *, 'deaths' as component, 'A' as area, 'part' as role
          from (values (2018, 1), (2019, null)) t(year, lower_value)
    expect:
      format: csv
      rows: |
        latest,years,events,lower_events,exposure,start,end,method,triangles
        false,2,8,3,220,200,240,borrowed,true
        true,1,6,2,120,110,130,observed,false

  - name: a_base_rate_is_events_over_exposure
    model: int_counted_base_rates
    description: >-
      A1's fertility rate is 16 / 128 = 0.125, and its two pooled years have 8 births and 64 women
      a year. The row of the latest year alone does not count.
    given:
      - *settings
      - &regions
        input: ref('harmonised_regions')
        format: sql
        rows: select unnest(['A1', 'A2', 'B']) as region
      - &hierarchy
        input: ref('raw_area_hierarchy')
        format: sql
        rows: |
          from (values
            ('A1', 'A', 0), ('A1', 'A1', 1),
            ('A2', 'A', 0), ('A2', 'A2', 1),
            ('B',  'B', 0)
          ) t(region, area, depth)
      - input: ref('int_pooled_counts')
        format: sql
        rows: |
          select *, 'births' as component, 'A1' as region, 'female' as sex, 25 as age,
            'observed' as method
          from (values
            (false, 2, 16, 4, 128),
            (true,  1, 12, 3, 70)
          ) t(latest, years, events, lower_events, exposure)
      - input: ref('int_base_population')
        format: sql
        rows: select 'A1' as region, 'female' as sex, 25 as age, 80 as population
    expect:
      format: csv
      rows: |
        region,rate,lower_rate,population,annual,lower_annual,rate_method
        A1,0.125,0.03125,64,8,2,observed

  - name: a_region_without_counts_borrows_from_the_smallest_area_above
    model: int_counted_base_rates
    description: >-
      A2 takes its country's death rate, 16 / 64 = 0.25, not the system's 24 / 128, and so has
      0.25 × 40 = 10 deaths a year. B takes the system's fertility rate, 8 / 64, but no other
      country's emigration rate.
    given:
      - *settings
      - *regions
      - *hierarchy
      - input: ref('int_pooled_counts')
        format: sql
        rows: |
          select *, 'female' as sex, 25 as age, events / 2 as lower_events, 1 as years,
            false as latest, 'observed' as method
          from (values
            ('deaths',     'A1', 16, 64),
            ('deaths',     'B',  8,  64),
            ('births',     'A1', 8,  64),
            ('emigration', 'A1', 4,  64)
          ) t(component, region, events, exposure)
      - input: ref('int_base_population')
        format: sql
        rows: |
          select *, 'female' as sex, 25 as age
          from (values ('A2', 40), ('B', 80)) t(region, population)
    expect:
      format: csv
      rows: |
        component,region,rate,annual,rate_method
        deaths,A2,0.25,10,borrowed
        deaths,B,0.125,8,observed
        births,A2,0.125,5,borrowed
        births,B,0.125,10,borrowed
        emigration,A2,0.0625,2.5,borrowed

  - name: an_open_age_group_without_deaths_borrows_a_death_rate
    model: int_counted_base_rates
    description: >-
      No woman of 85 or over died in A1, so they take the country's rate, 8 / 32 = 0.25. No such man
      died anywhere, so their group is widened to 84 and over, 4 / 64. A closed group may keep 0.
    given:
      - *settings
      - *regions
      - *hierarchy
      - input: ref('int_pooled_counts')
        format: sql
        rows: |
          select *, 'deaths' as component, events / 2 as lower_events, 1 as years,
            false as latest, 'observed' as method
          from (values
            ('A1', 'female', 85, 0, 16),
            ('A2', 'female', 85, 8, 16),
            ('A1', 'male',   84, 0, 16),
            ('A2', 'male',   84, 4, 32),
            ('A1', 'male',   85, 0, 16)
          ) t(region, sex, age, events, exposure)
      - input: ref('int_base_population')
        format: sql
        rows: |
          select *, 'A1' as region, 16 as population
          from (values ('female', 85), ('male', 84), ('male', 85)) t(sex, age)
    expect:
      format: csv
      rows: |
        region,sex,age,rate,rate_method
        A1,female,85,0.25,borrowed
        A1,male,84,0,observed
        A1,male,85,0.0625,borrowed
