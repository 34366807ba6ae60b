"""The hydro driver, with its water balance, inflow model and operating rules."""
