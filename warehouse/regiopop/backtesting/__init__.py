"""Projections from past years, on what was known then."""
