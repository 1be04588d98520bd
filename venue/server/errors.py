"""Why the venue could not start."""


class StartError(Exception):
    """Its text is one line for the user."""
