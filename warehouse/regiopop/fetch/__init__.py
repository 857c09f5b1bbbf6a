"""Downloads from statistical publishers."""
