"""The rivals' forecasts, and the scores of all forecasts."""
