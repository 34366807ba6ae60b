"""The conjectural-variations market equilibrium as a quadratic programme."""
