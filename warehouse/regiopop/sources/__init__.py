"""From one file's cells to the typed rows of an input table."""
