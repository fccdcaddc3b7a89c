"""The built-in piano, which is computed from the modes of its strings."""
