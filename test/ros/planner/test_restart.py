import signal

import pytest
from diagnostic_msgs.msg import DiagnosticStatus

from rrrp_planner.ros.messages import from_stamp


def ids(plan):
    return [assignment.id for assignment in plan.assignments]


def test_killed_in_mid_detour_it_resumes_with_the_same_booking_and_controls(rig):
    planner = rig.start_planning()
    assert rig.set_parameter("risk_tolerance", 0.02).successful
    departure = rig.run(lambda: next((e for e in rig.world.events if e.kind == "departed"), None))
    rig.fly_for(4.0)
    assert rig.replan().success
    planner.stop(signal.SIGKILL)
    rig.keeps_pace = False
    rig.fly_for(5.0)
    before = rig.orders[departure.uav][-1]

    planner = rig.start_planning()
    after = rig.orders[departure.uav][0]
    assert "resuming" in planner.output
    for field in ("id", "ugv", "pad", "committed", "resume_node"):
        assert getattr(after, field) == getattr(before, field)
    assert from_stamp(after.rendezvous_time) == pytest.approx(
        from_stamp(before.rendezvous_time), abs=10.0
    )
    assert rig.plans[0].risk_tolerance == rig.get_parameter("risk_tolerance") == 0.02
    rig.keeps_pace = True
    rig.run(lambda: any(e.kind == "recharged" for e in rig.world.events))
    assert not rig.world.failed


def test_killed_in_a_long_stay_and_a_rest_it_resumes_both(rig):
    sites = [[250, 60], [350, 60]]
    starts = zip(rig.uavs, sites, strict=True)
    rig.set_mission(
        recharge_time=None,
        charge_curve=[[0, 0], [1, 600]],
        landing_sites=sites,
        uavs=[{**uav, "start_at": site, "start_charge": 0.4} for uav, site in starts],
        ugvs=[{"name": "dock", "tour": [[300, 0]]}],
    )
    planner, fleet = rig.start_planning(), rig.world.aircraft.values()
    rig.run(lambda: all(uav.landed for uav in fleet) and any(uav.charging for uav in fleet), 0.5)
    rig.fly_for(30.0)
    assert rig.replan().success
    charging, resting = sorted(fleet, key=lambda uav: not uav.charging)
    rig.run(lambda: from_stamp(rig.plans[-1].header.stamp) == rig.world.time, 0.0)
    before = ids(rig.plans[-1])
    planner.stop(signal.SIGKILL)
    rig.world.advance(20.0)

    assert "resuming" in rig.start_planning().output
    assert ids(rig.plans[0]) == before
    assert charging.charging and resting.landed
    rig.run(lambda: resting.charging)
    assert not rig.world.failed


def test_a_new_flight_does_not_inherit_bookings_and_its_ids_are_new(rig):
    planner = rig.start_planning()
    rig.fly_for(10.0)
    before = ids(rig.plans[-1])
    assert planner.stop() == 0
    assert list(rig.folder.glob("rrrp_planner/*.json"))

    rig.set_mission(start_time=0.0)
    planner = rig.start_planning()
    assert "a new mission" in planner.output
    assert min(ids(rig.plans[0])) > max(before)


def test_another_run_of_the_same_simulation_inherits_nothing_though_it_looks_the_same(rig):
    planner = rig.start_planning(risk_tolerance=0.2, **{"in_service.ugv1": False})
    assert planner.stop() == 0

    rig.restart_simulator()
    planner = rig.start_planning()
    assert "other publishers" in planner.output
    assert (rig.plans[0].risk_tolerance, rig.plans[0].reason) == (0.01, "")
    assert planner.stop() == 0

    rig.restart_simulator()
    rig.set_mission(ugvs=[{"name": "charger", "tour": [[300, 0]]}])
    rig.diagnostics.clear()
    rig.start_planning()
    rig.run(rig.says("charger", "ok"), step=0.0)
    assert "state" not in rig.run(rig.says("plan", "allowed"), step=0.0).message


def test_a_named_state_file_outlives_the_publishers_and_yields_to_new_parameters(rig):
    state = str(rig.folder / "state.json")
    planner = rig.start_planning(state_file=state, risk_tolerance=0.2, **{"in_service.ugv1": False})
    assert planner.stop() == 0

    rig.restart_simulator()
    rig.start_planning(state_file=state, risk_tolerance=0.01)
    assert (rig.plans[0].risk_tolerance, rig.plans[0].reason) == (0.01, "ugv1: out of service")
    assert rig.get_parameter("in_service.ugv1") is False


def test_a_damaged_state_file_is_set_aside_with_a_warning(rig):
    state = rig.folder / "state.json"
    state.write_text('{"format": "rrrp_pl')
    rig.start_planning(state_file=str(state))
    rig.run(rig.says("plan", "damaged", DiagnosticStatus.WARN), step=0.0)
    (aside,) = rig.folder.glob("state.json.rejected*")
    assert aside.read_text() == '{"format": "rrrp_pl'


def test_a_state_file_that_cannot_be_written_does_not_stop_the_plans(rig):
    rig.start_planning(state_file=str(rig.mission_file / "state.json"))
    rig.run(rig.says("plan", "cannot be saved", DiagnosticStatus.WARN), step=0.0)
    assert rig.replan().success
