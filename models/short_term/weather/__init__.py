"""From weather forecasts to the wind, solar and demand to expect in the coming days."""
