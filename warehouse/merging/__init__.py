"""What goes into the merged history besides each source's own tables."""
