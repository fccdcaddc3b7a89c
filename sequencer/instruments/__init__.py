"""What an instrument can do, and the bundled profiles."""
