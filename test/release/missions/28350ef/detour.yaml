# The worked detour of method.md: rrrp plan docs/detour.yaml --plot docs/images/detour.png
energy: {cruise_power: 200, hover_power: 220, power_sd: 6}
uavs:
  - {name: uav, speed: 10, battery_wh: 60, start_charge: 0.6,
     tour: [[0, 1000], [1000, 1000], [2000, 600], [3000, 1000], [1500, 1800]]}
ugvs:
  - {name: ugv, speed: 4, patrol: back_and_forth, tour: [[800, 0], [3000, 0]]}
