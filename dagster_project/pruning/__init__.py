"""Gives up what a home can do without. Sources and forecasts are never touched."""
