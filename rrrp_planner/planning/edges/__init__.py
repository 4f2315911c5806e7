"""Each UAV's possible recharges, and their prices."""
