"""What a file can do wrong."""


class PdmError(ValueError):
    """A file cannot be read or written. The message names the file, the place and the cause."""


class PdmWarning(UserWarning):
    """A file was read, but something in it was passed over."""
