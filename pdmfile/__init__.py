"""The event list with its delta columns, and reading and writing it as a .pdm file."""

from pdmfile.errors import PdmError, PdmWarning
from pdmfile.piece import Piece
from pdmfile.reader import read_pdm
from pdmfile.writer import write_pdm

__all__ = ["PdmError", "PdmWarning", "Piece", "read_pdm", "write_pdm"]
