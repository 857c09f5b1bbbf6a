"""Eurostat's breakdown of a national projection by region (Lanzieri 2021)."""
