"""Optimisation: the equilibrium programme, its back ends, and quantile regression."""
