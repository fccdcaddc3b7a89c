"""From a score to a piece with its columns of deltas."""
