"""Which partitions a goal needs, and which of those are not up to date."""
