"""Instance files: one epoch's problem, to load and to save."""

from simulator.instances.files import load_instance, read_instance, save_instance

__all__ = ["load_instance", "read_instance", "save_instance"]
