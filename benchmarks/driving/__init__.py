"""The parts of ``on_call.py``: generated sites, a simple rule that drives UGVs, and a bound."""
