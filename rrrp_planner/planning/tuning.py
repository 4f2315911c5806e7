"""Every value that planning was tuned by, with its reason. Times are in seconds."""

# --- When to plan ---
LEAST_GAP = 2.0  # between plans that events call for, so that a storm of them costs little
TIMING_TOLERANCE = 5.0  # off its booked time or place, a rendezvous is left as it is
LATENCY = 1.5  # for orders to reach a UAV and take effect
COMMIT_LEAD = 15.0  # before its departure a rendezvous is fixed, so that no change races it
TAKE_OFF_WINDOW = 30.0  # leave to take off lapses after this, so a dead planner starts no sortie
REPRICE_AFTER = 0.25  # of the time until a booking's next step, a large or busy fleet looks again
LARGE_FLEET = 12  # UAVs, among which something calls for a plan nearly all the time
RETRY_HELD = 30.0  # between looks at whether a UAV that is held down can go

# --- Which detours to consider ---
MOST_DEPARTURES = 64  # nodes to leave from; a finely drawn tour is thinned to these
MOST_UGVS = 5  # nearest to each departure; the rest are very seldom the cheapest
MOST_SITES = 2  # to rest at; more only repeat the same choice
LAST_NODES_TO_REST = 12  # a UAV that must wait should first fly all it can, so try these most
START_TIMES = 8  # later meetings help when pads are taken, or the UGV is on its way nearer
START_SPACING = 1 / 16  # of a battery, at most, so that those cover half of one
MOST_SLOTS = 200  # of the horizon, for the paper's formulation
BEYOND_REACH = 1.3  # batteries: a longer flight is not worth pricing
LAUNCH_AHEAD = (0.85, 0.6)  # batteries before a pad comes free, at which a waiting UAV may launch
UNLEARNED = 0.06  # a doubt about the drain this large is from too little flying
SCOUTING = 0.25  # of a battery: enough flight to learn it, and little enough to turn back after
REST_SLACK = 5.0  # a resting UAV takes off this much early, so that the pad never waits for it
HOP_HEIGHT = 15.0  # metres at which a UAV flies from the ground to a pad: above people and cars
UNSTEADY_AIR = 0.003  # of a flight's energy, for each m/s of wind: gusts, on any heading
ZONE_SLACK = 10.0  # a moving pad must be clear of zones for this long round a landing or take-off

# --- When all looks lost ---
AUTOPILOT_FLOOR = 0.07  # the charge at which autopilots take over, and so where a rescue ends
HOPELESS = 0.99  # a detour this risky is no better than landing now
UNLIKELY = 0.5  # from this risk on, a detour is judged as a rescue that uses the reserve
SET_DOWN_RISK = 0.1  # a greater risk of running out is worse than a wait on unknown ground
RESCUE_RISK = 0.1  # a rescue riskier than this is not worth a crash
LAST_CALL = 20.0  # of charge, kept for landing in a field
LAST_HOPE = 0.1  # of a battery: with no more than this, stop waiting for a missing UGV
SILENT_UGV_TRUST = 0.25  # of a battery: this near its departure, a silent UGV may be the best hope

# --- Costs, in units of the cost of a typical recharge on the site ---
DEAD_END = 50.0  # dearer than any number of ordinary recharges that a table looks along
IDLE_SORTIE = 4 * DEAD_END  # going from pad to pad with no task done is for safety alone
CHANGE = 0.06  # what a new rendezvous must gain to displace the standing one
CHANGE_ON_A_CURVE = 0.01  # there a typical recharge costs far more than any change of node can gain
CHANGE_AMONG_STOPS = 0.3  # the others' later stops are unknown, so a smaller gain is not real
TOPPING_UP = 6.0  # for a stay that adds nothing; it falls to 0 at the gain below
WORTHWHILE_GAIN = 0.5  # of a usual recharge
MISHAP = 0.5  # for a detour that would not survive a missed departure or a late start
HALT = 0.25  # for a detour that would not survive its UGV's breakdown
MISHAP_TIME = 60.0  # of extra flight, that such a mishap takes
OVERRUN = 2.4  # stays: at a lone pad, the mishap is a hover while another takes three times as long
OVERRUN_COST = 4.0  # with nothing to spare for it; more than the earlier recharge that it takes
CROWDED_LOAD = 0.4  # from this load on, that pad is likely to be taken just before a UAV's turn
MOST_SLACK = 0.35  # of a battery, to keep in hand for that
CAUTIOUS_TOLERANCE = 0.01  # above this, the last two costs shrink: the user accepts more risk
SMALL_SHARE = 1 / 20  # of a battery: the most that any fixed time above may be, on a tiny one
LATE_LAUNCH = 0.2  # extra, for each second of waiting before a sortie: after it, plans may improve
GROUNDED_COST = 1e7  # seconds, for taking no pad at all: more than any recharge costs
RISKIER_CHANGE = 3.0  # a change towards more risk must leave this much room, or it is soon undone

# --- The cost-to-go tables ---
FINE_TABLE = (5, 64, 48)  # batteries looked along, steps of delay, steps of charge
COARSE_TABLE = (3, 20, 24)  # about a tenth of the work, for when a whole fleet needs one at once
FINE_TABLES_A_PLAN = 6  # keeps a large fleet's plans quick; the other tables wait their turn
MOST_STATIONS = 100  # nodes in a table
TABLE_UGVS = 3  # nearest to each of them
TABLE_WAITS = (0.0, 0.1)  # of a battery: meet the UGV at once, or wait for it to come nearer
TABLE_DRIFT = 0.02  # a relative change in what a table assumed, which makes it out of date

# --- Pads ---
USUAL_MARGIN = 0.05  # of charge above the reserve, with which a UAV reaches a pad
NEARLY_FULL = 0.9  # of its target: a UAV found on a pad with this much need not stay
GAUGE_SLACK = 0.02  # a swap is over at this much under full, which a coarse gauge may never show
SHORTEST_STAY = 0.8  # of its length: a stay on a charge curve may be cut to this, to fit a gap
OVERSTAY = 0.2  # of a stay: how much longer an overdue UAV is expected to take
SLOW_STAY = 1.3  # times the usual time: from here on, the measured rate says when a stay ends
PATIENCE = (0.5, 0.0)  # of the charging left: what stays are cut to, when a UAV in the air needs it
LONGEST_STAY = 10.0  # times the usual time: a rate that says more than this is taken for a stall
LONGEST_LINGER = 120.0  # that a charged UAV which has not left is expected to stay on
OVERDUE_HOLD = 50.0  # for which an overdue UAV closes its pad: about a landing and a take-off
UNCONTENDED_LOAD = 0.6  # the share of time that pads can be busy before queues form
PAD_PRICE = 2.5  # seconds of delay that a second of pad time costs, for each unit of load above it
IDLE_PRICE = 0.5  # of that price, for leaving a pad empty before a booking
LONGEST_TURN = 1.2  # times the fleet's shortest sortie, when pads are too few for all to fly
CHARGING_EFFICIENCY = 0.85  # of what leaves a UGV's battery, this reaches the UAV's
UGV_MARGIN = 0.01  # of a UGV's battery, left by a new booking so that it is not soon withdrawn

# --- The solver ---
MOST_EDGES = 160  # of each kind for each UAV, once the fleet is too large for all
ALL_EDGES = 5000  # a whole fleet's, which are solved over in milliseconds

# --- Keeping UAVs apart, in units of the mission's separation ---
WAITING_RINGS = (2.5, 4.5)  # distances from a pad at which to wait for it
CLEAR = 1.4  # reports are late and inexact, so "clear" is more than the separation itself
SET_DOWN = 3.0  # from a pad that must be freed, to where its UAV lands
CROWDED_WITHIN = 90.0  # seconds between two uses of a UGV, below which the later waits aside
LAUNCH_DELAYS = (0, 4, 8, 12, 18, 25, 35, 50)  # to try, so that a take-off meets no other UAV
LAUNCH_LOOK = 45.0  # of a take-off's path, that is checked against other UAVs
