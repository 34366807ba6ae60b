"""From drivers to prices: system states, the fleet, market rules, bids and their calibration."""
