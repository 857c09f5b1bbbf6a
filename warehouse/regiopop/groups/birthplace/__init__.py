"""The tables by birthplace and citizenship, as counts of the groups that are estimated."""
