"""The reader of MEI, versions 3 to 5."""
