"""The node that flies a PX4 multicopter. Only ``node`` and ``link`` need ROS."""
