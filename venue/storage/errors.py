"""Why a state folder cannot be used."""


class StateError(Exception):
    """The text names the cause, and what to do."""
