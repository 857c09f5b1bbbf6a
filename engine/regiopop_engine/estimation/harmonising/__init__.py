"""From counts at any level of detail to cells by region, sex and age."""
