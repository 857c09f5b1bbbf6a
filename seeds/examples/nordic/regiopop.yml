# yaml-language-server: $schema=regiopop.schema.json
# The 13 regions of Finland, Latvia and Norway in Kupiszewska & Kupiszewski (2010).
# Mortality and internal migration are MODELLED, not observed: see README.md.
base_year: 2005
end_year: 2050
step: 5
open_age: 100
reference_years: [2005, 2005]   # the year of the immigration counts; all else is given as rates
male_birth_share: 0.515

scenarios:
  status_quo: {}
  no_migration:
    internal_migration: {multiplier: 0}
    emigration: {multiplier: 0}
    immigration: {multiplier: 0}
  no_world_migration:
    emigration: {where: {destination: world}, multiplier: 0}
    immigration: {multiplier: 0}
