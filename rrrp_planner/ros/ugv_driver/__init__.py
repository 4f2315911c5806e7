"""The node that drives a UGV on call through Nav2."""
