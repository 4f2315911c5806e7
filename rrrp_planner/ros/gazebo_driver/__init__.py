"""The ``gazebo_driver`` node."""
