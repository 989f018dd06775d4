"""Small named models of the cell. Each kind has a registry, and users can replace any model with their own function."""

from simulator.models.caching import CACHINGS
from simulator.models.eviction import EVICTIONS
from simulator.models.has_sets import HAS_SETS
from simulator.models.layout import LAYOUTS
from simulator.models.loss import DELAYS, LOSSES
from simulator.models.mobility import MOBILITIES
from simulator.models.overhearing import OVERHEARINGS
from simulator.models.placement import PLACEMENTS
from simulator.models.popularity import REQUESTS, Popularity
from simulator.models.radio import FADINGS, LINKS, PATH_LOSSES, SHADOWINGS
from simulator.models.sizes import SIZES

__all__ = [
    "CACHINGS",
    "DELAYS",
    "EVICTIONS",
    "FADINGS",
    "HAS_SETS",
    "LAYOUTS",
    "LINKS",
    "LOSSES",
    "MOBILITIES",
    "OVERHEARINGS",
    "PATH_LOSSES",
    "PLACEMENTS",
    "REQUESTS",
    "SHADOWINGS",
    "SIZES",
    "Popularity",
]
