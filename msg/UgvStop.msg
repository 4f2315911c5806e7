# A place at which a UGV on call stands still. See UgvOrders.
#
# A time of zero has always passed, and a time whose sec is Step.NEVER does not come.

# Stand until the UAV is on the pad.
uint8 LANDING=0
# Stand until the UAV is off the pad and clear of it.
uint8 TAKE_OFF=1
# Stand while the UGV's own battery is refilled.
uint8 DEPOT=2

# One of the above. Refuse orders that hold a kind which you do not know.
uint8 kind

# For a UAV, the id of its assignment. New orders repeat the stops that the planner has not yet seen
# done, so skip those whose id and kind have been done.
uint64 id

# The point of the path, counted from 0.
uint32 index

# The UAV's name, or empty.
string uav

# Whatever its kind, the stop lasts at least until this time, and for this many seconds.
builtin_interfaces/Time until
float64 duration

# From this time the UGV drives on in any case, unless a UAV is in the air just above it.
builtin_interfaces/Time give_up_at

# Room for later needs, because a message cannot gain fields. Ignore keys that you do not know.
diagnostic_msgs/KeyValue[] extra
