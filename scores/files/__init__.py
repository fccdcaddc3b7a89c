"""Opening a file: its text, its format, and which of its movements is wanted."""
