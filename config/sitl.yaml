# Two PX4 SITL quadcopters and one simulated UGV, sized so that each UAV recharges about every
# two minutes. docs/autopilots.md says how to start PX4 to match.
version: 1
origin: {lat: 47.397742, lon: 8.545594, alt: 489.4}   # where PX4's SIH simulator starts

landing_time: 20            # lining up, 5 m of descent, and PX4 detecting it and disarming
recharge_time: 10           # PX4 refills its simulated battery on disarming
takeoff_time: 7             # arming, and the climb back to 5 m
reserve: 0.2                # above PX4's low-battery warning at 0.15

# PX4's simulated battery drains with time alone: 6 Wh at 108 W is SIM_BAT_DRAIN = 200 s.
energy: {cruise_power: 108, hover_power: 108, power_sd: 5}

planner:
  risk_tolerance: 0.01
  horizon: 300
  replan_period: 10

uavs:
  - name: uav1
    source: px4
    px4_instance: 0
    speed: 5
    battery_wh: 6
    start_at: [0, 0]
    tour: [[0, 0, 12], [-40, -10, 12], [-70, 20, 12], [-65, 65, 12], [-30, 85, 12], [0, 50, 12]]

  - name: uav2
    source: px4
    px4_instance: 1
    speed: 5
    battery_wh: 6
    start_at: [40, 0]
    tour: [[40, 0, 15], [85, -5, 15], [110, 35, 15], [90, 80, 15], [45, 85, 15], [40, 45, 15]]

ugvs:
  - name: ugv1
    speed: 2
    stops_to_charge: true   # PX4 does not detect a landing on a pad faster than 1.5 m/s
    patrol: back_and_forth
    tour: [[20, -10], [15, 40], [20, 90]]
