"""Instance files: one epoch's problem, to load and to save."""

from simulator.instances.files import load_instance, save_instance

__all__ = ["load_instance", "save_instance"]
