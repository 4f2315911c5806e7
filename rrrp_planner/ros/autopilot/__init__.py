"""What every autopilot shares: the take-off, the landing and the rules for letting go."""
