import math

from diagnostic_msgs.msg import DiagnosticStatus

from rrrp_planner.srv import RechargeNow


def test_an_operator_changes_service_and_risk_and_the_plan_follows_within_seconds(rig):
    rig.start_planning()
    booked = rig.plans[0].assignments[0].ugv

    assert rig.set_parameter(f"in_service.{booked}", False).successful
    rig.fly_for(3.0)  # the clock then stands, long before the period is over
    rig.run(lambda: all(a.ugv != booked for a in rig.plans[-1].assignments), step=0.0)
    rig.run(rig.says(booked, "out of service", DiagnosticStatus.WARN), step=0.0)
    assert rig.set_parameter(f"in_service.{booked}", True).successful
    rig.run(rig.says(booked, "ok", DiagnosticStatus.OK), step=0.2)

    assert rig.set_parameter("risk_tolerance", 0.2).successful
    rig.run(lambda: rig.plans[-1].risk_tolerance == 0.2)

    for name, value in [
        ("risk_tolerance", 0.0),
        ("risk_tolerance", 1.0),
        ("risk_tolerance", math.nan),
        ("risk_tolerance", "low"),
        ("mission", "another.yaml"),
        ("use_sim_time", False),
    ]:
        result = rig.set_parameter(name, value)
        assert not result.successful and name in result.reason
    assert not rig.set_parameter("in_service.uav1", 0).successful
    mistyped = rig.set_parameter("in_service.uav9", False)
    assert not mistyped.successful and "uav1, uav2, ugv1, ugv2" in mistyped.reason
    assert not rig.set_parameter("risk", 0.1).successful
    assert rig.get_parameter("risk_tolerance") == 0.2


def test_controls_given_at_the_start_hold_for_the_first_plan(rig):
    rig.start_planning(risk_tolerance=0.05, frame_id="site", **{"in_service.uav2": False})
    plan = rig.plans[0]
    assert (plan.risk_tolerance, plan.header.frame_id) == (0.05, "site")
    assert plan.assignments[1].success_probability == 0.0


def test_an_operator_asks_for_a_recharge_a_recall_and_a_resumption(rig):
    def recharge(name):
        return rig.call(RechargeNow, "recharge_now", RechargeNow.Request(uav=name))

    rig.set_mission(ugvs=[{"name": f"pad{n}", "tour": [[300, 100 * n]]} for n in (0, 1)])
    rig.start_planning()
    rig.fly_for(30.0)
    assert "uav1, uav2" in recharge("uav9").message
    reply = recharge("uav2")
    assert reply.success and "leave now" in reply.message

    assert rig.trigger("recall").success
    rig.run(rig.says("plan", "recalled", DiagnosticStatus.WARN), step=0.0)
    fleet = rig.world.aircraft.values()
    rig.run(lambda: all(aircraft.pad and aircraft.landed for aircraft in fleet))
    rig.fly_for(100.0)
    assert all(aircraft.landed for aircraft in fleet)

    assert rig.set_parameter("in_service.uav1", False).successful
    refusal = recharge("uav1")
    assert not refusal.success and "uav1" in refusal.message
    assert rig.trigger("resume").success
    rig.run(lambda: not rig.world.aircraft["uav2"].landed, step=0.2)
    assert not rig.world.failed
