# All the orders of one UGV on call. Each message replaces the one before it.
#
# Drive the path at full speed, make the stops, and then stand. That is safe to finish with no
# planner. Keep clear of any UAV on the ground, whatever the orders say.

# The stamp is the time of the plan, on the planner's ROS clock. frame_id names the mission frame.
std_msgs/Header header

# The UGV's name in the mission file.
string ugv

# Points on the roads, east, north and up in metres, with straight lines between them. The first is
# where the planner last saw the UGV, which may have driven on since. With no points, it stands.
geometry_msgs/Point[] path

# When it is expected to reach each point. These are forecasts: do not wait for them.
builtin_interfaces/Time[] times

# In the order in which they are made. Several may be at one point.
UgvStop[] stops

# The UAVs that are on the pads of other UGVs. Until they take off, they are not on the ground.
string[] on_pads

# Why it goes there, or stays. For people: the wording may change.
string reason

# Room for later needs, because a message cannot gain fields. Ignore keys that you do not know.
diagnostic_msgs/KeyValue[] extra
