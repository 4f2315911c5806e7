"""The bipartite graph of the RRRP: each UAV's possible detours, with their costs and risks."""
