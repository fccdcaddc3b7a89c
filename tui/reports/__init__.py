"""Text and charts for the commands to print or save."""
