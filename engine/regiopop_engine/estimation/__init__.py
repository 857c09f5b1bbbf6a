"""Estimate stocks, events and base rates from incomplete counts."""
