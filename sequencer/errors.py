"""What can go wrong between a piece and its sound."""


class OutputError(OSError):
    """A port, device or file cannot be used. The message says why, and what to do."""
