"""Finished results: the Results object, and the folder that it is saved to and loaded from."""
