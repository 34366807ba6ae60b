"""The coming days' prices, from the load that wind and sun are expected to leave."""
