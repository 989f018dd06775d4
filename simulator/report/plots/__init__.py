"""Figures of measures, over the epochs or a sweep, and of conflict graphs."""
