# Wendshire is made up, and so is every number in data/.
base_year: 2024
end_year: 2044
step: 5
open_age: 90

scenarios:
  trend: {}
  # data/controls.csv holds this one to 900 more homes a year.
  housing_plan:
    extends: trend
