"""Prediction intervals, from projections whose rates vary at random around a scenario's."""
