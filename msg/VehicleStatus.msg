# What the planner believes about one vehicle. A number that is not known, or does not apply, is NaN.

# The vehicle's name in the mission file.
string name

# ok, unheard, silent, no_battery, off_route, stopped, out_of_service or gauge_fault. More words may
# be added, here and to phase.
string health

# touring, outbound, waiting, charging, returning or resting. Empty for a UGV.
string phase

# Where it last was in the mission frame, and how many seconds ago.
geometry_msgs/Point position
float64 age

# Metres along its tour over all laps, the index of its next point or -1, and its speed in m/s.
float64 progress
int32 next_node
float64 speed

# Its state of charge, 0..1, and the power that it draws over the power that its model expects.
float64 charge
float64 drain

# How many of its reports were not finite, out of range or out of order.
uint64 dropped

# What is doubted of its gauge or its pads. For people: the wording may change.
string[] faults
