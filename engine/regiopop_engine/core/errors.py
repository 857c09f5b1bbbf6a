"""The engine's one kind of failure."""


class ImpossibleError(ValueError):
    """What is asked cannot be done. The message says why, and is meant for the user."""
