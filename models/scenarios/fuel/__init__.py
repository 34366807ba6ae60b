"""The fuel driver, and the past quotes that it starts from."""
