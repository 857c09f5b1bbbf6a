# yaml-language-server: $schema=regiopop.schema.json
# The 1,169 NUTS 3 regions (version 2016) of the EU27. These commands fill data/:
#
#   regiopop fetch nuts 2016
#   regiopop fetch eurostat demo_r_pjangrp3 demo_pjan demo_r_magec3 demo_r_births --since 2013
#   regiopop fetch eurostat demo_r_deaths demo_frate migr_imm8 migr_emi2 migr_imm5prv --since 2013
#   regiopop fetch eurostat lfst_r_lfe2emp lfst_r_lfu3pers --since 2013
#
# Eurostat has no migration for these regions, so it is calibrated to their observed change.
base_year: 2018
end_year: 2053
step: 5   # or 1
open_age: 100
reference_years: [2014, 2017]

geography:
  countries: EU27
  level: 3

scenarios:
  status_quo: {}
