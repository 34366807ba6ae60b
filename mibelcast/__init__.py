"""Probabilistic forecasts of Iberian electricity prices."""
