"""A whole project, read and checked before anything is built."""
