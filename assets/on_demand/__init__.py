"""Products that are made when someone asks: forecasts from any day, what-ifs and curves."""
