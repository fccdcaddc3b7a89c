"""The reader of ABC, by version 2.1 of its standard."""
