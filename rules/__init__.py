"""Performance rules, and the palettes that weigh them."""
