"""Readers of users' tables, as they really come: request traces and positions.

`source` turns a file into text, `rows` splits the text, `layout` finds the header, and `table` gathers the chosen
columns, which `numbers`, `dates` and `times` then read.
"""

from simulator.tables.positions import Positions, read_positions
from simulator.tables.projection import centre, project
from simulator.tables.trace import Trace, read_trace

__all__ = ["Positions", "Trace", "centre", "project", "read_positions", "read_trace"]
