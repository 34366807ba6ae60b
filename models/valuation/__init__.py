"""What plants, loads, batteries and contracts earn on paths of prices."""
