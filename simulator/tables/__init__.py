"""Readers of users' tables, as they really come: request traces, positions and tracks.

All three go through `loader`. It has `formats` find a file's columns, and gathers the chosen ones as text. `cells`
turns that text into numbers, times and names, and `meanings` chooses the columns and says what they stand for.
"""

from simulator.tables.meanings.positions import Positions, read_positions
from simulator.tables.meanings.projection import centre, project
from simulator.tables.meanings.trace import Trace, read_trace
from simulator.tables.meanings.tracks import Tracks, read_tracks

__all__ = ["Positions", "Trace", "Tracks", "centre", "project", "read_positions", "read_trace", "read_tracks"]
