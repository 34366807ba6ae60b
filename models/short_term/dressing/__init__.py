"""Ways to give any point forecast a distribution: ours, and those of two papers."""
