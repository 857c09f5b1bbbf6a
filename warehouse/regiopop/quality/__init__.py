"""Judge the data before anything is estimated from it."""
