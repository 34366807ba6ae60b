"""For each product, how a command brings it up to date."""
