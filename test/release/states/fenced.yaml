# The release read neither the holds, the speed nor the fence of this plan.
origin: {lat: 46.0, lon: 7.0, alt: 500}
uavs:
  - {name: uav1, speed: 10, battery_wh: 40, tour: {file: fenced.plan}}
ugvs:
  - {name: ugv1, speed: 3, patrol: back_and_forth, tour: [[0, 0], [600, -100]]}
