"""Estimate the migration that the sources do not give as the projection needs it."""
