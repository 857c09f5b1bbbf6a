"""The regions of a project, and the places that its files name."""
