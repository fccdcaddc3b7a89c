"""Controls and options, and the palettes, emotions and pads that set them."""
