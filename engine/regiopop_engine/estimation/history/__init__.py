"""Forecast net migration, and its error, from the whole history of the stocks."""
