"""From a project's files to checked frames, which the `raw` models store."""
