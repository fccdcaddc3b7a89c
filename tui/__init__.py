"""All that a person touches: the command line and the terminal interface."""

__all__: list[str] = []
