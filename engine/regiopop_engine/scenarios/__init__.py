"""From the rules of a scenario to the factors and patterns that the projection runs on."""
