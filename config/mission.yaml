# A reservoir patrol: two UAVs fly the east and west shores while two UGVs drive the roads round it.
# Positions are metres east, north and up. Times are in seconds. docs/mission-file.md has every key.
version: 1

recharge_time: 100          # on the pad, from any charge to full
reserve: 0.15               # the state of charge that counts as empty

planner:
  risk_tolerance: 0.01      # accepted chance that any UAV runs out within one horizon
  horizon: 2500             # how far each plan looks ahead
  replan_period: 120        # the longest time between plans

energy: {mass: 2.3}         # the quadcopter of Asghar et al.
# `rrrp fit LOG...` prints a block for your own aircraft, like this one:
# energy: {cruise_power: 132, hover_power: 156, power_sd: 6}

# Tours may also come from ground-station files, as in `tour: {file: survey.plan}`.
# origin: {lat: 46.80, lon: 8.20, alt: 600}     # where [0, 0, 0] lies

uavs:
  - name: uav1              # reports on uav1/odom and uav1/battery, listens to uav1/rendezvous
    speed: 9.8              # m/s over the ground
    battery_wh: 80
    tour:                   # task nodes, flown in order and then again from the first
      - [-300, 400, 40]
      - [-1200, 250, 40]
      - [-2000, 800, 40]
      - [-2350, 1700, 40]
      - [-1900, 2600, 40]
      - [-1000, 3000, 40]
      - [-350, 2400, 40]
      - [-850, 1800, 40]
      - [-250, 1200, 40]

  - name: uav2
    speed: 9.8
    battery_wh: 80
    start_charge: 0.7       # only simulations use this; a real UAV reports its charge
    tour:
      - [400, 500, 50]
      - [1200, 100, 50]
      - [2100, 450, 50]
      - [2500, 1300, 50]
      - [1800, 1750, 50]
      - [2150, 2600, 50]
      - [1300, 3100, 50]
      - [500, 2600, 50]
      - [750, 1500, 50]

ugvs:
  - name: ugv1              # reports on ugv1/odom, listens to ugv1/charging_schedule
    speed: 4.5
    pads: 1                 # UAVs that it can charge at once
    patrol: back_and_forth  # turns round at the last point; the default is loop
    tour: [[0, 0], [-800, -150], [-1600, 200], [-1550, 1100], [-1500, 2100], [-700, 2700]]

  - name: ugv2              # with a tour of one point and no speed, this would be a fixed charger
    speed: 4.5
    pads: 1
    tour: [[150, 100], [1000, 550], [1750, 850], [1400, 1700], [1300, 2500], [200, 2150], [250, 1100]]
