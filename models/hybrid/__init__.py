"""The statistical stages that learn from the fundamental model's past errors."""
