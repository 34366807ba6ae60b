"""Scores of probabilistic forecasts, their summaries, and tests of their differences."""
