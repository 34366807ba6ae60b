"""What is failed, damaged, stale, missing or overdue in a home."""
