"""Puts latitudes and longitudes on a plane, in metres."""

import numpy as np

from simulator.tables.meanings.positions import Positions

_RADIUS = 6_378_137.0  # of the WGS 84 ellipsoid, at the equator
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)


def centre(positions: Positions) -> tuple[float, float]:
    """The middle of the smallest box that holds the positions: latitude and longitude, or x and y if in metres."""
    middle = (positions.coordinates.min(axis=0) + positions.coordinates.max(axis=0)) / 2
    if positions.geographic:  # the box leaves out the widest gap between longitudes, wherever that is
        longitudes = np.sort(positions.coordinates[:, 1] % 360)
        gaps = np.diff(longitudes, append=longitudes[0] + 360)
        widest = np.argmax(gaps)
        middle[1] = (longitudes[widest] - (360 - gaps[widest]) / 2 + 180) % 360 - 180
    return float(middle[0]), float(middle[1])


def project(positions: Positions, origin: tuple[float, float]) -> np.ndarray:
    """Metres east and north of `origin`, which is in the same terms as the positions."""
    if not positions.geographic:
        return positions.coordinates - origin
    latitude, longitude = np.radians(origin)
    upward = _normal(latitude, longitude)
    eastward = np.array([-np.sin(longitude), np.cos(longitude), 0])
    offsets = _in_space(*np.radians(positions.coordinates).T) - _in_space(latitude, longitude)
    east, north, up = (offsets @ axis for axis in (eastward, np.cross(upward, eastward), upward))
    # Arcs, not their shadows on the tangent plane, where the far side of the Earth would fall near the origin.
    arc = _RADIUS * np.arctan2(np.hypot(east, north), _RADIUS + up)
    bearing = np.arctan2(east, north)
    return np.column_stack([arc * np.sin(bearing), arc * np.cos(bearing)])


def _normal(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    return np.stack([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)], -1)


def _in_space(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Earth-centred coordinates of points on the ellipsoid."""
    curvature_radius = _RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    return curvature_radius[..., None] * _normal(latitude, longitude) * [1, 1, 1 - _ECCENTRICITY_SQUARED]
