# A valley with one truck on call. The planner drives it to wherever a UAV will next need a battery,
# and back to the yard before its own runs low. Every metre of the two surveys is flown.
#   ./run demo config/on_call.yaml --watch
# Positions are metres east, north and up. docs/on-call.md says more.
version: 1

recharge_time: 100          # a battery swap
landing_time: 20
takeoff_time: 8
approach: glide
cover: legs
energy: {cruise_power: 140, hover_power: 150, power_sd: 4}

roads:
  nodes: {yard: [-100, 0], barn: [700, 130], ford: [1500, -120], fork: [2200, 0], mill: [2900, 140],
          farm: [3700, -130], pass: [4500, 40]}
  edges: [[yard, barn, ford, fork, mill, farm, pass]]

uavs:
  - name: wheat
    speed: 10
    battery_wh: 70
    tour: [[0, 300, 50], [0, 1500, 50], [400, 1500, 50], [400, 300, 50], [800, 300, 50],
           [800, 1800, 50], [1200, 1800, 50], [1200, 300, 50], [1600, 300, 50], [1600, 2000, 50],
           [2000, 2000, 50], [2000, 300, 50], [2400, 300, 50], [2400, 2000, 50], [2800, 2000, 50],
           [2800, 300, 50], [3200, 300, 50], [3200, 1700, 50], [3600, 1700, 50], [3600, 300, 50],
           [4000, 300, 50], [4000, 1400, 50], [4400, 1400, 50], [4400, 300, 50]]
  - name: forest
    speed: 10
    battery_wh: 70
    start_charge: 0.7
    tour: [[0, -300, 65], [0, -1300, 65], [400, -1300, 65], [400, -300, 65], [800, -300, 65],
           [800, -1600, 65], [1200, -1600, 65], [1200, -300, 65], [1600, -300, 65],
           [1600, -1600, 65], [2000, -1600, 65], [2000, -300, 65], [2400, -300, 65],
           [2400, -1900, 65], [2800, -1900, 65], [2800, -300, 65], [3200, -300, 65],
           [3200, -2000, 65], [3600, -2000, 65], [3600, -300, 65], [4000, -300, 65],
           [4000, -1700, 65], [4400, -1700, 65], [4400, -300, 65]]

ugvs:
  - name: truck
    patrol: on_call
    tour: [yard]            # where it starts
    speed: 6
    battery_wh: 2000        # it charges the UAVs from its own battery
    power: 300              # watts while it drives
    depot: {at: yard, swap_time: 120}
