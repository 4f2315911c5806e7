# A whole plan, for displays and recorders. Each message replaces the one before it.

# Its time, risk and status. The assignments are left out here, because the orders hold them.
RendezvousPlan summary

# One for every UAV, in the order of the mission file.
UavOrders[] orders

# Why it was made. Each key is a word such as period or fell_silent, and its value names the vehicle
# concerned, if there is one. More words may be added.
diagnostic_msgs/KeyValue[] causes

# Every stay on a pad that it books.
Reservation[] reservations
