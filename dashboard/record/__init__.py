"""The blocks of the track record."""
