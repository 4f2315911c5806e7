"""Where a vehicle is on its tour, how fast it goes, and whether it keeps to its schedule."""
