# Bridges the topics of gazebo_world.sdf. The planner needs only those that go from Gazebo to ROS.
#   ros2 run ros_gz_bridge parameter_bridge --ros-args -p config_file:=gazebo_bridge.yaml
# Copy the entries for each of your vehicles. docs/sources.md says which plugins the models need.

- topic_name: /clock
  ros_type_name: rosgraph_msgs/msg/Clock
  gz_type_name: gz.msgs.Clock
  direction: GZ_TO_ROS

- topic_name: /model/uav1/odometry
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS

- topic_name: /model/uav1/battery/linear_battery/state
  ros_type_name: sensor_msgs/msg/BatteryState
  gz_type_name: gz.msgs.BatteryState
  direction: GZ_TO_ROS

- topic_name: /model/uav2/odometry
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS

- topic_name: /model/uav2/battery/linear_battery/state
  ros_type_name: sensor_msgs/msg/BatteryState
  gz_type_name: gz.msgs.BatteryState
  direction: GZ_TO_ROS

- topic_name: /model/ugv1/odometry
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS

- topic_name: /model/ugv2/odometry
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS

# For gazebo_driver.
- {topic_name: /model/uav1/cmd_vel, ros_type_name: geometry_msgs/msg/Twist,
   gz_type_name: gz.msgs.Twist, direction: ROS_TO_GZ}
- {topic_name: /model/uav2/cmd_vel, ros_type_name: geometry_msgs/msg/Twist,
   gz_type_name: gz.msgs.Twist, direction: ROS_TO_GZ}
- {topic_name: /model/ugv1/cmd_vel, ros_type_name: geometry_msgs/msg/Twist,
   gz_type_name: gz.msgs.Twist, direction: ROS_TO_GZ}
- {topic_name: /model/ugv2/cmd_vel, ros_type_name: geometry_msgs/msg/Twist,
   gz_type_name: gz.msgs.Twist, direction: ROS_TO_GZ}
- {topic_name: /model/uav1/battery/linear_battery/recharge/start, ros_type_name: std_msgs/msg/Bool,
   gz_type_name: gz.msgs.Boolean, direction: ROS_TO_GZ}
- {topic_name: /model/uav1/battery/linear_battery/recharge/stop, ros_type_name: std_msgs/msg/Bool,
   gz_type_name: gz.msgs.Boolean, direction: ROS_TO_GZ}
- {topic_name: /model/uav2/battery/linear_battery/recharge/start, ros_type_name: std_msgs/msg/Bool,
   gz_type_name: gz.msgs.Boolean, direction: ROS_TO_GZ}
- {topic_name: /model/uav2/battery/linear_battery/recharge/stop, ros_type_name: std_msgs/msg/Bool,
   gz_type_name: gz.msgs.Boolean, direction: ROS_TO_GZ}
