"""What a score can do wrong."""


class ScoreError(ValueError):
    """A score cannot be read. The message names the file, the place and the cause."""


class ScoreWarning(UserWarning):
    """A score was read, but something in it was mended or passed over."""
