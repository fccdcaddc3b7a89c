"""Written music: the score model, its readers, analysis and the bundled pieces."""
