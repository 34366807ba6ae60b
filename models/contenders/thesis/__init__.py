"""Bello's statistical models as the thesis specifies them, without shrinkage."""
