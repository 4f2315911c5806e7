# One part of a UAV's orders. See UavOrders.
#
# Positions are east, north, up in the mission frame, in metres. Times are on the planner's ROS
# clock. A time of zero has always passed, and a time whose sec is NEVER does not come.
int32 NEVER=2147483647

# Fly the path, if there is one, and then the tour from first_node. The step ends once last_node has
# been served, on the lap nearest to until. If last_node is -1, it ends at until.
uint8 TOUR=0
# Fly the path, and hover at its end until until.
uint8 FLY=1
# Land at the end of the path, or with no path just here. Stay until until.
uint8 LAND=2
# Land on the pad. Stay for duration from touching down, until the battery holds charge, and until
# until. If still there at vacate_at, another UAV needs the pad: fly the path, and land at its end.
uint8 DOCK=3

# One of the above. Refuse orders that hold a kind which you do not know.
uint8 kind

# Steps with one id lead to one stay on a pad or on the ground. New orders repeat the steps that the
# planner has not yet seen done, so skip those of an id that have been done.
uint64 id

# The points to fly through, from where the step before ends, or from where the UAV was when the
# plan was made.
geometry_msgs/Point[] path

builtin_interfaces/Time until

# A UAV that is down takes off for this step only between these times. Otherwise it stays down.
builtin_interfaces/Time take_off_after
builtin_interfaces/Time take_off_by

# TOUR only: indices of points of the tour, counted from 0. A first_node of -1 means carry on.
int32 first_node
int32 last_node

# DOCK only: the UGV's name, its pad counted from 0, seconds, and a state of charge from 0 to 1.
string ugv
int32 pad
float64 duration
float64 charge
builtin_interfaces/Time vacate_at

# Room for later needs, because a message cannot gain fields. Ignore keys that you do not know.
diagnostic_msgs/KeyValue[] extra
