version: 1
recharge_time: 120

climb_speed: 2.78
descent_speed: 2.92
energy:
  cruise_power: 161.2
  hover_power: 182.9
  power_sd: 6.913
  climb_power: 208
  descent_power: 171.4
  redraw: sortie

roads: {file: roads.geojson}

uavs:
  - name: uav1
    speed: 10
    battery_wh: 90
    tour: {file: fence_line.plan}

ugvs:
  - name: rover
    speed: 3
    tour:
      - {lat: 52.52000, lon: 5.72000}
      - {lat: 52.52899, lon: 5.72810}
      - {lat: 52.52943, lon: 5.74431}
