"""The ``fleet_sim`` node."""
