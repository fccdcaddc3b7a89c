"""From a person's beat to a tempo."""
