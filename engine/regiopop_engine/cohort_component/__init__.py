"""One step of the multiregional cohort-component model, by each method."""
