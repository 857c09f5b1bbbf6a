"""From the rules of a scenario to the adjustments that the projection runs on."""
