"""What can be wrong with a schedule, as the compiled check reports it."""

NO_FAULT, NOT_SERVED, OUT_OF_RANGE, NOT_CACHED, UNDECODABLE = range(5)
SPARSE = 5
"""The MBS's channel numbers are too large to index by, so decoding is still to be checked."""
