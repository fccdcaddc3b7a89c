"""Takes: every move and tap of a performance, as text."""
