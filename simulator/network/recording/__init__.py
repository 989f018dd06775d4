"""Observing a run: the journal that the nodes append to, and the tables that are written from it."""
