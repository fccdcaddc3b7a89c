"""Rules that need the performed time, and so are worked out at each onset."""
