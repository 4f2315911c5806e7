"""UGVs that the planner drives: where they can meet UAVs, and their orders."""
