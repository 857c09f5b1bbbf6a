"""Population groups, such as nationalities: their names, their sums, and birthplaces."""
