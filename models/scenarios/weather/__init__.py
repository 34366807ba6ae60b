"""The wind, solar and demand drivers: a month's mean, with hourly noise around it."""
