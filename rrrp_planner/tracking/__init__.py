"""From reports to a frozen `FleetState`. It is told the standing orders, and decides nothing."""
