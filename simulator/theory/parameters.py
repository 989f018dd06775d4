"""The numbers that describe a network to the formulas."""

from dataclasses import dataclass
from math import inf
from numbers import Integral

from simulator.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Network:
    """A network with systematic placement, uniform requests and uniform Has sets.

    Attributes:
        files: F, the size of the library.
        clients: U, the clients, who ask for one file each.
        femtocaches: C.
        cached_files: H_c, the files in each femtocache.
        held_files: H_u, the files in each client's Has set.
    """

    files: int
    clients: int
    femtocaches: int
    cached_files: int
    held_files: int

    def __post_init__(self) -> None:
        problems = []
        for name, least in ("files", 2), ("clients", 1), ("femtocaches", 0), ("cached_files", 0), ("held_files", 0):
            value = getattr(self, name)
            if isinstance(value, Integral) and int(value) >= least:
                object.__setattr__(self, name, int(value))  # products of numpy's integers can overflow
            else:
                problems.append(f"{name} is {value!r}, but must be an integer of at least {least}")
        if problems:
            raise InputError(*problems)
        if self.cached_files > self.files:
            raise InputError(f"cached_files is {self.cached_files}, but the library has only {self.files} files")
        if self.held_files >= self.files:
            raise InputError(f"held_files is {self.held_files}, but a client must lack one of the {self.files} files")

    @property
    def client_side_info(self) -> float:
        """sigma_u, the share of the library that a client holds."""
        return self.held_files / self.files

    @property
    def cache_side_info(self) -> float:
        """sigma_c, the share of the library that a femtocache holds."""
        return self.cached_files / self.files

    @property
    def repetition(self) -> float:
        """R, the mean number of femtocaches that cache a file."""
        return self.cached_files * self.femtocaches / self.files

    @property
    def full_coverage_vertices(self) -> float:
        """RU, the size of the dual graph under full coverage. Dividing last keeps a whole number exact."""
        return self.cached_files * self.femtocaches * self.clients / self.files


def coverage_probability(femtocache_radius: float, cell_radius: float) -> float:
    """P_C as Appendix C takes it: a femtocache's area over the cell's, at most 1. It ignores the cell's edge."""
    if not femtocache_radius >= 0:
        raise InputError(f"femtocache_radius is {femtocache_radius}, but must be at least 0")
    if not 0 < cell_radius < inf:
        raise InputError(f"cell_radius is {cell_radius}, but must be finite and above 0")
    return min(1.0, femtocache_radius / cell_radius) ** 2
