"""The demography of regiopop: Polars frames and NumPy arrays in and out.

Arrays have their axes in one order throughout: sex, age (or cohort), region.
"""
