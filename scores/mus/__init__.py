"""The reader of Director Musices' .mus files."""

from scores.mus.reader import read_mus

__all__ = ["read_mus"]
