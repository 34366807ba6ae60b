"""For each product, how a command brings it up to date.

`forecasts`, `on_demand`, `curve` and `home` load Dagster only once there is something to make.
"""
