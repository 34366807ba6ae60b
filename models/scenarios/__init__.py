"""Scenarios of everything that moves the price. `registry` lists the drivers."""
