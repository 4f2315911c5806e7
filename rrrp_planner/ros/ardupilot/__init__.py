"""ArduPilot Copter and Rover, over MAVLink."""
