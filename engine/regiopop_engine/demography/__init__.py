"""Textbook demography: life tables, indicators, model schedules and graduation."""
