"""A live run, with or without the interface."""
