base_year: 2020
end_year: 2035
step: 5
open_age: 60
scenarios:
  status_quo: {}
  it's {{ low }}:
    fertility:
      multiplier: 0.8
