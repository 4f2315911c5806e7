# The planner's heartbeat. It comes once a second of real time, and after each plan.

# The stamp is the time on the planner's ROS clock, and frame_id names the mission frame.
std_msgs/Header header

# When this planner started, on its computer's clock. A new value means that it has restarted.
builtin_interfaces/Time started

# The UAVs and then the UGVs, in the order of the mission file.
VehicleStatus[] vehicles

# Where the air goes, in m/s, and the standard deviation of that in its least known direction.
geometry_msgs/Vector3 wind
float64 wind_sd

# The fleet has been recalled, and not yet resumed.
bool recalled

# The highest chance of running out that the planner now accepts, 0..1.
float64 risk_tolerance

# What is wrong with the planner itself, such as a failed solve or a paused clock. For people: the
# wording may change.
string[] errors
string[] warnings

# How many plans this planner has made, and the last of them without its orders.
uint64 plans_made
FleetPlan plan
