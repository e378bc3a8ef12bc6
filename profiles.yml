lexis:
  target: local
  outputs:
    local:
      type: duckdb
      path: "{{ env_var('LEXIS_DATABASE', 'lexis.duckdb') }}"
      threads: 2  # fits run their locations in parallel themselves; more would only cost memory
      keep_open: true  # else every model pays for reopening and checkpointing the file
      config_options:
        autoinstall_known_extensions: false
        autoload_known_extensions: false
        storage_compatibility_version: v1.2.0  # the format that DuckDB 1.4 and BI tools read
        memory_limit: "{{ env_var('LEXIS_SQL_MEMORY', '2GB') }}"
