# A farm with contact chargers: four UAVs share two pads, and a charge takes longer than a flight.
# They start on the ground, and rest there while they wait for a pad.
#   ./run demo config/farm.yaml --watch
# Positions are metres east, north and up. docs/mission-file.md has every key.
version: 1

charge_curve: [[0.0, 0], [0.8, 1300], [0.9, 1650], [1.0, 2400]]     # [charge, seconds]: slow at the top
landing_time: 20
takeoff_time: 10
wind: {speed: 3, from: 300, sd: 1.5}        # a forecast; the planner goes on learning

landing_sites: [[-60, -70], [-20, -70], [20, -70], [60, -70]]
keep_out:
  - polygon: [[-620, 220], [-260, 220], [-260, 380], [-440, 380], [-440, 520], [-620, 520]]   # stables
  - {centre: [480, -330], radius: 100}                                                        # a turbine

uavs:
  - &quadcopter             # the others take this one's keys, and replace some
    name: orchard
    speed: 9.5
    max_airspeed: 16
    battery_wh: 90
    start_at: [-60, -70]
    tour: [[-150, 620, 45], [-150, 1150, 45], {at: [-850, 1050, 45], hold: 30}, [-900, 620, 45]]
  - <<: *quadcopter
    name: pasture
    start_at: [-20, -70]
    tour: [[-450, -250, 60], [-1250, -100, 60], [-1350, -800, 60], [-500, -950, 60]]
  - <<: *quadcopter
    name: river
    start_at: [20, -70]
    tour: [[200, -650, 75], {at: [750, -1150, 75], speed: 6}, [1350, -900, 75], [900, -550, 75]]
  - <<: *quadcopter
    name: vines
    start_at: [60, -70]
    tour: [[350, 300, 90], [1200, 200, 90], {at: [1250, 850, 90], hold: 60}, [400, 950, 90]]

ugvs:
  - name: tractor
    speed: 1.5
    battery_wh: 4000        # it charges the UAVs from its own battery
    power: 200              # watts while it drives
    stops_to_charge: true
    patrol: back_and_forth
    tour: [[-500, 40], [0, 20], [600, -60]]
  - {name: barn, tour: [[140, -170]]}       # a fixed charger
