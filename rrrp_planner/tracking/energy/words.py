"""What is doubted of gauges, in words for people."""

from __future__ import annotations

from rrrp_planner.tracking.state import GaugeFault

FAULTS = {
    GaugeFault.DROPPED: (
        "the battery reading fell faster than any use could drain it, so it is doubted; "
        "it is believed if it lasts, unless it is zero"
    ),
    GaugeFault.ROSE: (
        "the battery reading rose off a pad, so it is not believed and the charge is worked out "
        "from the energy used; check the gauge"
    ),
    GaugeFault.FROZEN: (
        "the battery reading is frozen in flight, so the charge is worked out from the energy "
        "used; check the gauge and its topic"
    ),
    GaugeFault.NO_RISE: (
        "the battery reading did not rise on the pad: either the pad gives no charge, or the gauge "
        "does not count charging (as PX4 with BAT1_CAPACITY set); the charge is taken to be low "
        "until the reading rises"
    ),
}

BY_VOLTAGE = (
    "the battery reading does not fall evenly, as if it went by voltage, so the charge is worked "
    "out from the energy used, with a wide margin; measured power would narrow it"
)
