"""What a built-in scenario is for, as `raw.scenarios` records it."""

FORECAST, CONSTANT_RATES = "forecast", "constant_rates"
