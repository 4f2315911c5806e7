"""The studies of missions.py. Each has a default `DURATION`, and `run(bench, duration)`."""
