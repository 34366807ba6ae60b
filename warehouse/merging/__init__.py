"""What goes into the merged history besides the sources, and what the merge finds out."""
