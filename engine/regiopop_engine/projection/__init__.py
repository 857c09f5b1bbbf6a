"""Whole projections, step after step, as rows of the results."""
