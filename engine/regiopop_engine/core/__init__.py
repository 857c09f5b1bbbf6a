"""The grid of cells, cohorts, and the numerical methods that the rest builds on."""
