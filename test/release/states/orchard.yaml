# The vehicles are not in the order of their names, and the files number the UGVs as listed.
charge_curve: [[0.0, 0], [0.8, 600], [1.0, 1100]]
landing_time: 20
takeoff_time: 10
wind: {speed: 3, from: 300, sd: 1.5}
landing_sites: [[-60, -70], [-20, -70], [20, -70]]
keep_out:
  - {centre: [-520, 620], radius: 100}
  - {centre: [480, -330], radius: 100}
uavs:
  - &quadcopter
    name: west
    speed: 9.5
    max_airspeed: 16
    battery_wh: 45
    start_at: [-60, -70]
    tour: [[-150, 620, 45], [-150, 1150, 45], {at: [-850, 1050, 45], hold: 30}, [-900, 620, 45]]
  - <<: *quadcopter
    name: south
    start_at: [-20, -70]
    tour: [[200, -650, 75], {at: [750, -1150, 75], speed: 6}, [1350, -900, 75], [900, -550, 75]]
  - <<: *quadcopter
    name: east
    start_at: [20, -70]
    patrol: back_and_forth
    tour: [[350, 300, 90], [1200, 200, 90], {at: [1250, 850, 90], hold: 60}]
ugvs:
  - name: tractor
    speed: 1.5
    battery_wh: 4000
    power: 200
    stops_to_charge: true
    patrol: back_and_forth
    tour: [[-500, 40], {at: [0, 20], hold: 40}, [600, -60]]
  - {name: barn, tour: [[140, -170]]}
