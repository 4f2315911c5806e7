"""A Gazebo world for any mission, and the file that bridges its topics to ROS."""
