uavs:
  - {name: uav1, speed: 9.8, battery_wh: 50, tour: [[600, 0, 30], [1900, -500, 30], [2900, 400, 30], [2700, 1900, 30], [1400, 2300, 30], [700, 1200, 30]]}
  - {name: uav2, speed: 9.8, battery_wh: 50, patrol: back_and_forth, tour: [[-600, 300], [-1700, -600], [-2800, 300]]}
ugvs:
  - {name: ugv1, speed: 4.5, patrol: back_and_forth, tour: [[0, 0], [1200, 500], [2100, 1000], [1700, 1900]]}
  - {name: ugv2, speed: 4.5, pads: 2, tour: [[-200, 900], [-1300, 500], [-2200, 900]]}
