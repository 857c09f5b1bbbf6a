"""Smooth pooled rates along age. A smoother takes events and exposures [fit, age]."""
