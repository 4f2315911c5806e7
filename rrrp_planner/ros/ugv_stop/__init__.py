"""The ``ugv_stop`` node."""
