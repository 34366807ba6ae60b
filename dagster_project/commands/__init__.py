"""One module for each command that has more than a few lines."""
