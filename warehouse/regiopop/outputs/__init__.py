"""What users take away from a warehouse: exported tables and the report."""
