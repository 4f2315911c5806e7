# Two ArduPilot Copters and a Rover in SITL, sized so that each UAV recharges about every three
# minutes. docs/autopilots.md says how to start them to match.
version: 1
origin: {lat: -35.363261, lon: 149.165230, alt: 584}   # where SITL starts by default

landing_time: 15            # the Rover stopping, 5 m of descent, detecting it and disarming
recharge_time: 10
takeoff_time: 8             # arming, and the climb back to 5 m
reserve: 0.2

# SITL's quadcopter draws about 29 A, and 20 Wh is a BATT_CAPACITY of 1600 mAh.
energy: {cruise_power: 360, hover_power: 360, power_sd: 15}

planner:
  risk_tolerance: 0.01
  horizon: 300
  replan_period: 10

uavs:
  - name: uav1
    speed: 5
    battery_wh: 20
    start_at: [0, 0]
    tour: [[0, 0, 12], [-40, -10, 12], [-70, 20, 12], [-65, 65, 12], [-30, 85, 12], [0, 50, 12]]

  - name: uav2
    speed: 5
    battery_wh: 20
    start_at: [40, 0]
    tour: [[40, 0, 15], [85, -5, 15], [110, 35, 15], [90, 80, 15], [45, 85, 15], [40, 45, 15]]

ugvs:
  - name: ugv1
    speed: 2
    stops_to_charge: true   # each simulator has its own ground, so the Rover carries nothing
    patrol: back_and_forth
    tour: [[20, -10], [15, 40], [20, 90]]
