"""Scenarios of everything that moves the price, one driver to a module."""
