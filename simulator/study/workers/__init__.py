"""Doing runs: what one run is, and how many are shared out among processes or a cluster."""
