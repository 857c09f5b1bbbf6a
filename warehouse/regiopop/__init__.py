"""Multiregional population projections, from source files to SQL."""

__all__: list[str] = []
