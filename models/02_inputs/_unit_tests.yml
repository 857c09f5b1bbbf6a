unit_tests:
  - name: counts_by_age_reached_become_counts_by_completed_age
    model: stg_cells
    description: >-
      Half of the deaths at an age reached happen a year younger, and the open group counts as five
      ages, so it passes down 20 / 5 / 2 = 2. Age 0 has 8 + 4 / 2 = 10, age 1 has 4 / 2 + 2 = 4,
      and 18 stay in the open group.
    given:
      - &settings
        input: ref('raw_settings')
        format: sql
        rows: >-
          select 2020 as base_year, 1 as step, 1 as open_age, 'larger' as reporter,
          'as_counted' as short_durations
      - input: ref('raw_observations')
        format: sql
        rows: |
          select *, null::varchar as destination_group, false as of_cohort, null as category,
            'deaths' as input_table, 'A' as region, 'female' as sex, 2019 as year,
            true as reached, 'part' as role, false as prorated,
            null as origin, null as destination, null::varchar as reporter, null as interval,
            null as citizenship, null as scenario, null as year_to, null as duration,
            null as published, null as flag, null as file, null as row
          from (values (0, 1, 8), (1, 2, 4), (2, 999, 20)) t(age_from, age_until, value)
    expect:
      format: csv
      rows: |
        age_from,age_until,value,lower_value
        0,1,10,8
        1,2,4,2
        2,999,18,

  - name: the_larger_report_of_a_flow_is_taken_whole
    model: stg_cells
    description: >-
      The destination reports 60 + 40 = 100 migrants in 2018 and the origin 30 + 50 = 80, so both
      sexes are the destination's, though the origin counted more men. In 2019 the origin's 20 win.
    given:
      - *settings
      - input: ref('raw_observations')
        format: sql
        rows: |
          select *, null::varchar as destination_group, false as of_cohort, null as category,
            'international_migration' as input_table, 'A' as origin, 'B' as destination,
            0 as age_from, 999 as age_until, false as reached, 'part' as role, false as prorated,
            null as region, null as interval, null as citizenship, null as scenario,
            null as year_to, null as duration, null as published, null as flag, null as file,
            null as row
          from (values
            (2018, 'origin',      'female', 30),
            (2018, 'origin',      'male',   50),
            (2018, 'destination', 'female', 60),
            (2018, 'destination', 'male',   40),
            (2019, 'origin',      'female', 20),
            (2019, 'destination', 'female', 10)
          ) t(year, reporter, sex, value)
    expect:
      format: csv
      rows: |
        year,sex,value
        2018,female,60
        2018,male,40
        2019,female,20

  - name: survival_ratios_become_cohort_death_rates
    model: int_given_cohort_rates
    description: >-
      Over a step the death rate is 2(1 - S) / S = 2 for the newborn (S = 0.5), and
      2(1 - S) / (1 + S) = 0.5 for the others (S = 0.6), or 0.4 and 0.1 a year. An age group has
      half of each cohort that passes through it: 0.2 + 0.05 at age 0, and 0.05 + 0.05 at age 5.
    given:
      - input: ref('raw_settings')
        format: sql
        rows: select 2020 as base_year, 5 as step, 5 as open_age
      - input: ref('raw_observations')
        format: sql
        rows: |
          select *, 'survival_ratios' as input_table, 'A' as region, 'female' as sex,
            'part' as role, null as origin, null as destination, null as scenario, null as year,
            null as year_to
          from (values (0, 5, 0.5), (5, 999, 0.6)) t(age_from, age_until, value)
    expect:
      format: csv
      rows: |
        component,area,age,value,lower_value
        mortality,A,0,0.25,0.2
        mortality,A,5,0.1,0.05

  - name: migration_proportions_become_rates
    model: int_given_cohort_rates
    description: >-
      A proportion p is the rate p / (1 - sum / 2), here 0.2 / 0.8 = 0.25; for the newborn it is
      2p / (1 - sum), here 0.5 to B and 1.5 to C. Age 0 has the mean of its two cohorts.
    given:
      - *settings
      - input: ref('raw_observations')
        format: sql
        rows: |
          select *, 'migration_proportions' as input_table, 'A' as origin, 'female' as sex,
            'part' as role, null as region, null as scenario, null as year, null as year_to
          from (values
            ('B', 0, 1,   0.125),
            ('C', 0, 1,   0.375),
            ('B', 1, 999, 0.2),
            ('C', 1, 999, 0.2)
          ) t(destination, age_from, age_until, value)
    expect:
      format: csv
      rows: |
        component,destination,age,value,lower_value
        internal_migration,B,0,0.375,0.25
        internal_migration,C,0,0.875,0.75
        internal_migration,B,1,0.25,0.125
        internal_migration,C,1,0.25,0.125

  - name: given_shares_sum_to_one
    model: int_given_shares
    description: >-
      A's destination shares leave 1 - 0.25 - 0.5 = 0.25 for the rest of the world. B's sum to more
      than 1 and are scaled, 3 / 4 and 1 / 4, as are the arrival shares, 50 / 80 and 30 / 80.
    given:
      - *settings
      - input: ref('raw_observations')
        format: sql
        rows: |
          select *, null::varchar as destination_group,
            'female' as sex, 0 as age_from, 999 as age_until, 'part' as role,
            null as scenario, null as year, null as year_to
          from (values
            ('destination_shares', 'A',     'B',  null, 0.25),
            ('destination_shares', 'A',     'C',  null, 0.5),
            ('destination_shares', 'B',     'A',  null, 3),
            ('destination_shares', 'B',     'C',  null, 1),
            ('arrival_shares',     'world', null, 'A1', 50),
            ('arrival_shares',     'world', null, 'A2', 30)
          ) t(input_table, origin, destination, region, value)
      - input: ref('int_single_ages')
        format: sql
        rows: select 'female' as sex, 0 as single_age, 0 as age, 1 as share
      - &regions
        input: ref('harmonised_regions')
        format: sql
        rows: from (values ('A1', 'A'), ('A2', 'A')) t(region, country)
      - input: ref('raw_area_hierarchy')
        format: sql
        rows: >-
          select 'A1' as region, 'A' as area, 'A' as country, 0 as depth
    expect:
      format: csv
      rows: |
        component,area,destination,value
        emigration_destinations,A,B,0.25
        emigration_destinations,A,C,0.5
        emigration_destinations,A,world,0.25
        emigration_destinations,B,A,0.75
        emigration_destinations,B,C,0.25
        emigration_destinations,B,world,0
        world_arrivals,A,A1,0.625
        world_arrivals,A,A2,0.375

  - name: last_residence_gives_the_migrants_of_five_years
    model: int_last_residence_migrants
    description: >-
      With the 16 of unstated duration (-1) prorated, (16 + 32) × 80 / 64 = 60 came in the last five
      years. Of all 80 who came, 60 were born in A1, so a quarter came home, and half of that share
      is taken off: 60 × (1 - 0.125) = 52.5.
    given:
      - *settings
      - *regions
      - input: ref('raw_observations')
        format: sql
        rows: |
          select *, 'last_residence' as input_table, 'A1' as origin, 'A2' as destination,
            2020 as year, 'female' as sex, 0 as age_from, 999 as age_until, 'part' as role
          from (values (0, 16), (3, 32), (5, 16), (-1, 16)) t(duration, value)
          union all by name
          select *, 'population_by_birthplace' as input_table, 'A2' as region, 2020 as year,
            'part' as role, null as citizenship, 0 as elapsed
          from (values ('A1', 60), ('A2', 500)) t(birthplace, value)
    expect:
      format: csv
      rows: |
        origin,destination,year,interval,value
        A1,A2,2015,5,52.5
