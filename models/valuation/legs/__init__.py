"""The kinds of leg that a position may have."""
