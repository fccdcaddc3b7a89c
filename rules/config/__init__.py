"""Versioned TOML files, and where they are kept."""
