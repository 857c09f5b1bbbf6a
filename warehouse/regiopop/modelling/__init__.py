"""What the dbt Python models call: between DuckDB's relations and the engine."""
