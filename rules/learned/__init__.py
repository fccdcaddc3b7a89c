"""The learned performer: networks that add to the rules' sum (Bresin 2000, equation 1)."""
