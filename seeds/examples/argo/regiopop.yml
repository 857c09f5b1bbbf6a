# yaml-language-server: $schema=regiopop.schema.json
# The assumptions of the ARGO 2005 forecast for nine countries. Section numbers are the paper's.
# README.md says which files to add to data/, and what stands in for the numbers it does not give.
base_year: 2005
end_year: 2055
step: 5
open_age: 85
reference_years: [2004, 2004]

scenarios:
  # What all scenarios share, with migration as in 2004 among the nine and none with the world.
  common:
    # 1. A Hermite curve to 0.05 below the target in 2024, then a straight line.
    fertility:
      - {where: {country: CZ}, tfr: {2024: 1.45, 2054: 1.5}, initial_slope: 0.004,
         <<: &bridge {interpolation: {2024: hermite_printed}}}
      - {where: {country: HU}, tfr: {2024: 1.45, 2054: 1.5}, initial_slope: -0.017, <<: *bridge}
      - {where: {country: IT}, tfr: {2024: 1.45, 2054: 1.5}, initial_slope: 0.018, <<: *bridge}
      - {where: {country: PL}, tfr: {2024: 1.45, 2054: 1.5}, initial_slope: -0.051, <<: *bridge}
      - {where: {country: PT}, tfr: {2024: 1.55, 2054: 1.6}, initial_slope: -0.001, <<: *bridge}
      - {where: {country: RO}, tfr: {2024: 1.35, 2054: 1.4}, initial_slope: -0.004, <<: *bridge}
      - {where: {country: SK}, tfr: {2024: 1.45, 2054: 1.5}, initial_slope: -0.036, <<: *bridge}
      - {where: {country: UA}, tfr: {2024: 1.35, 2054: 1.4}, initial_slope: -0.019, <<: *bridge}
      - {where: {country: UK}, tfr: {2024: 1.75, 2054: 1.8}, initial_slope: -0.016, <<: *bridge}

    # 2. Each country closes in on the record life expectancy, whose yearly gain slows.
    mortality:
      - &men
        where: {sex: male}
        record: 77.8
        record_gain: {2005: 0.170, 2018: 0.136}
        convergence: 0.1
      - &women
        where: {sex: female}
        record: 84.894
        record_gain: {2005: 0.216, 2006: 0.1728, 2013: 0.1296, 2023: 0.0864}
        convergence: 0.05
      - {<<: *men, where: {sex: male, country: IT}, gain: adults}
      - {<<: *women, where: {sex: female, country: IT}, gain: adults}

    # 4. The activity rates by age of Table 4.1, which are under age_schedules below.
    activity:
      - {schedule: {2054: common}, <<: &rising {interpolation: hermite, never_decreasing: true}}
      - {where: {country: IT, sex: female}, schedule: {2054: italy}, <<: *rising}
      - {where: {country: UK, age: 15-19}, rate: {2054: 0.6}, <<: *rising}

  # Development and Liberalisation
  development:
    extends: common
    # 3.1.1. `chained` multiplies the step before; `multiplier` is against 2004.
    emigration:
      - where: &new_to_old {origin: [CZ, HU, PL, SK], destination: [IT, PT, UK]}
        chained: {2005: 1.05, 2010: 1.045, 2015: 1.04, 2020: 1.035, 2025: 1.03}
      - where: *new_to_old                # labour markets open
        multiplier: {2005: 4.5, 2009: 4.5, 2030: 1}
      - where: &from_romania {origin: RO, destination: [CZ, HU, IT, PL, PT, SK, UK]}
        multiplier: {2009: 1.25, 2010: 2, 2014: 2, 2025: 1}
      - where: &from_ukraine {origin: UA, destination: [IT, PT, UK]}
        chained: {2005: 1.025, 2010: 1.025, 2015: 1.025, 2020: 1.025, 2025: 1.025}
      - &returning
        where: {origin: [IT, PT, UK], destination: [CZ, HU, PL, SK]}
        chained: {2005: 1.025, 2010: 1.025, 2015: 1.025, 2020: 1.025}
    # 3.2.1. People a year, with the rest of the EU and EFTA and with all other countries.
    # Each nears its last point at the rate 0.25 a step, which is 0.05 a year.
    net_migration:
      - {where: {country: CZ}, part: europe, start: 727, migrants: {2054: 908.75},
         <<: &nearing {interpolation: {2054: exponential}, decay: 0.05}}
      - {where: {country: HU}, part: europe, start: 1320, migrants: {2054: 1650}, <<: *nearing}
      - {where: {country: IT}, part: europe, start: 12445, migrants: {2054: 15556.25}, <<: *nearing}
      - {where: {country: PL}, part: europe, start: -14090, <<: *nearing,
         migrants: {2005: -17612, 2014: -17612, 2024: 0, 2029: 6016, 2054: 14090}}
      - {where: {country: PT}, part: europe, start: 178, migrants: {2054: 267}, <<: *nearing}
      - {where: {country: RO}, part: europe, start: -3145, <<: *nearing,
         migrants: {2005: -4718, 2009: -4718, 2010: -9435, 2014: -9435, 2024: -4139, 2054: -4718}}
      - {where: {country: SK}, part: europe, start: -50, <<: *nearing,
         migrants: {2005: -62.5, 2014: -62.5, 2024: 0, 2029: 21.3, 2054: 50}}
      - {where: {country: UA}, part: europe, migrants: -8936}
      - {where: {country: UK}, part: europe, start: -10112, migrants: {2054: -15168}, <<: *nearing}
      - {where: {country: CZ}, part: other, start: 6464, migrants: {2054: 9696}, <<: *nearing}
      - {where: {country: HU}, part: other, start: 4535, migrants: {2054: 6802.5}, <<: *nearing}
      - {where: {country: IT}, part: other, migrants: 191075}
      - {where: {country: PL}, part: other, start: 942, migrants: {2054: 14130}, <<: *nearing}
      - {where: {country: PT}, part: other, start: 43915, migrants: {2054: 21957.5}, <<: *nearing}
      - {where: {country: RO}, part: other, start: 11324, migrants: {2054: 16986}, <<: *nearing}
      - {where: {country: SK}, part: other, start: 1853, migrants: {2054: 2779.5}, <<: *nearing}
      - {where: {country: UA}, part: other, start: -9803, migrants: {2054: -4901.5}, <<: *nearing}
      - {where: {country: UK}, part: other, migrants: 133683}

  # Stagnation and Control
  stagnation:
    extends: common
    # 3.1.2. Half the changes, but three quarters of the opening, and the same return migration.
    emigration:
      - where: *new_to_old
        chained: {2005: 1.025, 2010: 1.0225, 2015: 1.02, 2020: 1.0175, 2025: 1.015}
      - where: *new_to_old
        multiplier: {2005: 3.375, 2009: 3.375, 2030: 1}
      - where: *from_romania
        multiplier: {2009: 1.125, 2010: 1.5, 2014: 1.5, 2025: 1}
      - where: *from_ukraine
        chained: {2005: 1.0125, 2010: 1.0125, 2015: 1.0125, 2020: 1.0125, 2025: 1.0125}
      - *returning
    # 3.2.2.
    net_migration:
      - {where: {country: CZ}, part: europe, migrants: 727}
      - {where: {country: HU}, part: europe, migrants: 1320}
      - {where: {country: IT}, part: europe, migrants: 12445}
      - {where: {country: PL}, part: europe, start: -14090, <<: *nearing,
         migrants: {2005: -28180, 2014: -28180, 2029: -4037, 2054: 0}}
      - {where: {country: PT}, part: europe, migrants: 178}
      - {where: {country: RO}, part: europe, start: -3145, <<: *nearing,
         migrants: {2005: -6290, 2009: -6290, 2010: -11008, 2014: -11008, 2029: -3145, 2054: -3145}}
      - {where: {country: SK}, part: europe, start: -50, <<: *nearing,
         migrants: {2005: -100, 2014: -100, 2029: -14.3, 2054: 0}}
      - {where: {country: UA}, part: europe, start: -8936, migrants: {2054: -17872}, <<: *nearing}
      - {where: {country: UK}, part: europe, migrants: -10112}
      - {where: {country: CZ}, part: other, start: 6464, migrants: {2054: 3232}, <<: *nearing}
      - {where: {country: HU}, part: other, start: 4535, migrants: {2054: 2267.5}, <<: *nearing}
      - {where: {country: IT}, part: other, start: 191075, migrants: {2054: 95537.5}, <<: *nearing}
      - {where: {country: PL}, part: other, start: 942, migrants: {2054: 471}, <<: *nearing}
      - {where: {country: PT}, part: other, start: 43915, migrants: {2054: 8783}, <<: *nearing}
      - {where: {country: RO}, part: other, start: 11324, migrants: {2054: 3963.4}, <<: *nearing}
      - {where: {country: SK}, part: other, start: 1853, migrants: {2054: 926.5}, <<: *nearing}
      - {where: {country: UA}, part: other, start: -9803, migrants: {2054: -14704.5}, <<: *nearing}
      - {where: {country: UK}, part: other, start: 133683, migrants: {2054: 66841.5}, <<: *nearing}

  high_fertility:
    extends: development
    fertility: {offset: {2054: 0.5}}      # 0.01 more each year

  epidemic:                               # HIV/AIDS in Ukraine
    extends: development
    mortality:
      - {where: {country: UA, sex: male}, offset: {2009: -2.75, 2014: -2.75, 2024: 0}}
      - {where: {country: UA, sex: female}, offset: {2009: -3.75, 2014: -3.75, 2024: 0}}

  maximum_activity:
    extends: development
    activity: {schedule: {2054: maximum}, <<: *rising}

age_schedules:
  common:
    male: {15-19: 0.3, 20-24: 0.75, 25-29: 0.93, 30-34: 0.95, 35-39: 0.95, 40-44: 0.95, 45-49: 0.95,
      50-54: 0.9, 55-59: 0.7, 60-64: 0.4, 65-69: 0.25, 70-74: 0.15, 75+: 0.1}
    female: {15-19: 0.2, 20-24: 0.65, 25-29: 0.8, 30-34: 0.85, 35-39: 0.85, 40-44: 0.85, 45-49: 0.85,
      50-54: 0.75, 55-59: 0.6, 60-64: 0.4, 65-69: 0.25, 70-74: 0.15, 75+: 0.05}
  italy:
    female: {15-19: 0.2, 20-24: 0.55, 25-29: 0.7, 30-34: 0.75, 35-39: 0.75, 40-44: 0.75, 45-49: 0.75,
      50-54: 0.65, 55-59: 0.5, 60-64: 0.3, 65-69: 0.2, 70-74: 0.1, 75+: 0.05}
  maximum:
    male: {15-19: 0.703, 20-24: 0.886, 25-29: 0.97, 30-34: 0.991, 35-39: 0.984, 40-44: 0.976, 45-49: 0.967,
      50-54: 0.939, 55-59: 0.876, 60-64: 0.714, 65-69: 0.461, 70-74: 0.231, 75+: 0.115}
    female: {15-19: 0.656, 20-24: 0.91, 25-29: 0.945, 30-34: 0.964, 35-39: 0.959, 40-44: 0.965, 45-49: 0.949,
      50-54: 0.899, 55-59: 0.79, 60-64: 0.534, 65-69: 0.395, 70-74: 0.198, 75+: 0.099}

# The UN's World Population Prospects 2019.
sources:
  - &people
    file: data/popF.csv
    table: population
    columns: {region: name}
    where:
      name: &nine [Czechia, Hungary, Italy, Poland, Portugal, Romania, Slovakia, Ukraine, United Kingdom]
      year: 2005
    constants: {sex: female}
    scale: 1000
  - {<<: *people, file: data/popM.csv, constants: {sex: male}}
  - &deaths
    file: data/mxF.csv
    table: mortality_rates
    columns: {region: name}
    where: {name: *nine, year: 2000-2005}
    constants: {sex: female}
  - {<<: *deaths, file: data/mxM.csv, constants: {sex: male}}
  # The file has each age group's per cent of the TFR, so the scale is the TFR / 500.
  - &fertility
    file: data/percentASFR.csv
    table: fertility_rates
    columns: {region: name}
    where: {name: Czechia, year: 2000-2005}
    scale: 0.00238
  - {<<: *fertility, where: {name: Hungary, year: 2000-2005}, scale: 0.00258}
  - {<<: *fertility, where: {name: Italy, year: 2000-2005}, scale: 0.00262}
  - {<<: *fertility, where: {name: Poland, year: 2000-2005}, scale: 0.00252}
  - {<<: *fertility, where: {name: Portugal, year: 2000-2005}, scale: 0.00290}
  - {<<: *fertility, where: {name: Romania, year: 2000-2005}, scale: 0.00258}
  - {<<: *fertility, where: {name: Slovakia, year: 2000-2005}, scale: 0.00244}
  - {<<: *fertility, where: {name: Ukraine, year: 2000-2005}, scale: 0.00230}
  - {<<: *fertility, where: {name: United Kingdom, year: 2000-2005}, scale: 0.00332}
