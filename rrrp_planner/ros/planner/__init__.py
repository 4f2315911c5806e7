"""The ``planner`` node."""
