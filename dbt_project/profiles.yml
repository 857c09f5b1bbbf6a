regiopop:
  target: project
  outputs:
    project:
      type: duckdb
      # `regiopop build` sets REGIOPOP_WAREHOUSE to the copy that it works on.
      path: "{{ env_var('REGIOPOP_WAREHOUSE', env_var('REGIOPOP_PROJECT') ~ '/warehouse.duckdb') }}"
      threads: 1
      config_options:
        # DuckDB 1.x clients cannot open a file in the default format of 2.0.
        storage_compatibility_version: v1.2.0
        autoinstall_known_extensions: false
        memory_limit: "{{ env_var('REGIOPOP_MEMORY', '2GB') }}"
