"""ArduPilot's count of the charge is corrected only on evidence."""

import pytest

from rrrp_planner.ros.ardupilot.recount import Recount

LINEAR = (3.2, 4.2)  # with three cells, 30 mV is a percent


def count_after(recount, volts, armed=False, charger=None, counted=40):
    """Return the count after a reading every half second."""
    for index, reading in enumerate(volts):
        if charger:
            recount.hear_charger(index / 2, charger)
        correction = recount.correction(index / 2, armed, reading, counted)
        counted = counted if correction is None else correction
    return counted


@pytest.mark.parametrize(
    "volts, count",
    [
        ([10.8] * 600, 40),  # a pad that gives nothing
        ([10.6] * 2 + [11.0] * 600, 40),  # and the rebound after a flight
        ([10.8] * 10 + [12.6] * 4 + [10.8] * 10, 40),  # a contact that sparks
        ([12.6] * 8, 100),  # a swap
        ([10.8 + 0.01 * n for n in range(91)] + [11.71] * 8, 70),  # a part of a charge
        ([9.91] * 8, 10),  # an emptier pack than ArduPilot assumes when it boots
        ([16.8] * 8, 40),  # four cells
        ([0.0] * 8, 40),  # no pack
    ],
)
def test_the_voltage_at_rest(volts, count):
    assert count_after(Recount(3, LINEAR), volts) == count


def test_nothing_is_corrected_while_armed_or_without_evidence():
    assert count_after(Recount(3, LINEAR), [12.6] * 20, armed=True, charger=1.0) == 40
    assert count_after(Recount(0), [12.6] * 20) == 40


def test_a_charger_is_believed_before_the_voltage_that_it_raises():
    assert count_after(Recount(3, LINEAR), [12.6] * 20, charger=0.55) == 55
