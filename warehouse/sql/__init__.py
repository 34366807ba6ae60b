"""The views that analysts get, and their queries."""
