class NotFoundError(Exception):
    """The message names what does not exist."""


class UnavailableError(Exception):
    """The request cannot be served for now. Nothing was changed, and it may be tried again."""
