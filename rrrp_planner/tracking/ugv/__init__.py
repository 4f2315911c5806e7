"""The vehicles that carry pads: fixed chargers, UGVs on patrol and UGVs on call."""
