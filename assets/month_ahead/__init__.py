"""The stages of the scheduled forecast, from the scenarios to the published distribution."""
