# A reservoir patrol whose planner reads Gazebo's own odometry and batteries:
#   ros2 launch rrrp_planner gazebo.launch.py console:=true
version: 1

charge_curve: [[0.0, 0], [0.9, 100]]                      # Gazebo's charger stops at 90 %
energy: {cruise_power: 135, hover_power: 135, power_sd: 2, climb_power: 135, descent_power: 135}

uavs:
  - name: uav1
    source: gazebo
    speed: 9.8
    battery_wh: 80
    start_charge: 0.9
    tour: [[-300, 400, 40], [-1200, 250, 40], [-2000, 800, 40], [-2350, 1700, 40], [-1900, 2600, 40],
           [-1000, 3000, 40], [-350, 2400, 40], [-850, 1800, 40], [-250, 1200, 40]]
  - name: uav2
    source: gazebo
    speed: 9.8
    battery_wh: 80
    start_charge: 0.7
    tour: [[400, 500, 50], [1200, 100, 50], [2100, 450, 50], [2500, 1300, 50], [1800, 1750, 50],
           [2150, 2600, 50], [1300, 3100, 50], [500, 2600, 50], [750, 1500, 50]]

ugvs:
  - name: ugv1
    source: gazebo
    speed: 4.5
    patrol: back_and_forth
    tour: [[0, 0], [-800, -150], [-1600, 200], [-1550, 1100], [-1500, 2100], [-700, 2700]]
  - name: ugv2
    source: gazebo
    speed: 4.5
    tour: [[150, 100], [1000, 550], [1750, 850], [1400, 1700], [1300, 2500], [200, 2150], [250, 1100]]
