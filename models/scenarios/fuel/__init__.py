"""The fuel driver, and the past quotes that it starts from."""

from models.scenarios.fuel.quotes import gas_shortfall

__all__ = ["gas_shortfall"]
