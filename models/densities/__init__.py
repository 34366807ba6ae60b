"""Parametric price densities: four-parameter families and their GAMLSS fitter."""
