name: regiopop
profile: regiopop
require-dbt-version: ">=1.11.0"

model-paths: ["../models"]
seed-paths: ["../seeds/reference"]
macro-paths: ["macros"]
test-paths: ["tests"]
target-path: "{{ env_var('REGIOPOP_PROJECT') }}/.regiopop/target"
# `regiopop` links the project's own models here.
packages-install-path: "{{ env_var('REGIOPOP_PROJECT') }}/.regiopop/packages"

vars:
  format_version: 1

# dbt would render a comment for every statement, which nobody reads in an embedded database.
query-comment: null

on-run-start: "{{ open_warehouse() }}"

flags:
  skip_nodes_if_on_run_start_fails: true
  send_anonymous_usage_stats: false
  warn_error_options:
    # Without target-path, plain dbt would write into the installed package.
    silence: [ConfigTargetPathDeprecation, DeprecationsSummary]

seeds:
  regiopop:
    +schema: reference

# The folders under models/ are the stages of the work. A model's schema comes from its name's
# prefix: see macros/naming.sql.
models:
  regiopop:
    +materialized: plain_table
    # Each population group is estimated as a population of its own, by the same models.
    02_inputs: {+materialized: by_group}
    04_population: {+materialized: by_group}
    05_events: {+materialized: by_group}
    06_base_rates: {+materialized: by_group}
    07_migration: {+materialized: by_group}
    08_calibration: {+materialized: by_group}
