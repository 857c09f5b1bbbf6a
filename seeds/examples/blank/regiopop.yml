# yaml-language-server: $schema=regiopop.schema.json
# Fill in the files in data/. A projection needs population, births and deaths; an empty file is skipped.
# Then: regiopop build

base_year: 2025                 # the jump-off year: the projection starts from its 1 January population
end_year: 2050
step: 1                         # 1 or 5: years per step, and the width of an age group
open_age: 100                   # the last age group is this age and over
# reference_years: [2020, 2024] # pooled into the base rates; default: the five years before base_year

# backtest: {base_years: [2015, 2020]}   # project from these years too, and compare with what happened

# A file with other columns or labels needs an entry here:
# sources:
#   - file: data/my_deaths.csv
#     table: deaths
#     columns: {region: municipality, value: count}   # regiopop's name: the file's
#     where: {cause: All}
#     recode: {sex: {1: male, 2: female}}

scenarios:
  trend: {}                     # the forecast, which is built in
  # trend: {uncertainty: {draws: 1000, seed: 1}}      # the same, with prediction intervals
  status_quo: {}                # only constant rates, to compare with
  # low_migration:
  #   extends: trend
  #   fertility: {tfr: {2040: 1.7}}                   # from today's level to 1.7 by 2040
  #   immigration: {multiplier: {2035: 0.5}}          # halves by 2035, then stays
  #   internal_migration: {where: {age: 20-34}, multiplier: 0.8}
