"""Fertility and mortality from two stocks, where births and deaths are not counted."""
