"""Rivals that do without the market equilibrium."""
