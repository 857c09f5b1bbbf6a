"""From a scenario's stored tables to the age-specific rates of each step."""
