"""The markets on which positions are valued."""
