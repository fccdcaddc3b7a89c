"""What can go wrong between a piece and its sound."""

from pdmfile.errors import PdmError


class OutputError(OSError):
    """A port, device or file cannot be used. The message says why, and what to do."""


class WriteError(OutputError, PdmError):
    """A performance cannot be written. Scripts catch this as either kind."""
