# All of one UAV's orders. Each message replaces the one before it.

# The same as on <uav>/rendezvous. Its header holds the time of the plan.
RendezvousAssignment assignment

# All that is booked for the UAV, in order. After the last step it stays down, so the steps are safe
# to finish with no planner. Where there are any, they overrule the assignment.
Step[] steps

# The charge, 0..1, that it takes to reach the next pad or landing site, without the reserve.
float64 charge_needed

# The charge that the planner expects at each of these times, and on straight lines between them.
builtin_interfaces/Time[] expected_times
float64[] expected_charges
