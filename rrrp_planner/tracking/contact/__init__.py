"""Whether a UAV is in the air, on a pad or on the ground."""
