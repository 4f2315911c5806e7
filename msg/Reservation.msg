# A time for which a UAV has a pad. Times are as in Step.

string uav
string ugv
int32 pad
builtin_interfaces/Time start_time
builtin_interfaces/Time end_time

# From now on only safety changes it.
bool committed
