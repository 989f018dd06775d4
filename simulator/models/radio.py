"""The parts of a link budget. Each model works on an array with a row for each client and a column for each sender.

The path-loss laws are 3GPP's for 2 GHz, as tabulated in doi 10.1186/1687-1499-2014-55, and their least distances are
from doi 10.1186/1687-1499-2012-111.
"""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from simulator.quantities import GAIN, LENGTH, PLAIN, Decibels, Loss
from simulator.registry import Registry

PATH_LOSSES = Registry("path loss", "distances")
SHADOWINGS = Registry("shadowing", "previous", "moved")
FADINGS = Registry("fading", "shape")
LINKS = Registry("link", "snr")

Distance = Annotated[float, Field(gt=0, le=1e8), LENGTH]
Positive = Annotated[float, Field(gt=0, le=100), PLAIN]


@PATH_LOSSES.register("macro")
def macro(distances: np.ndarray) -> np.ndarray:
    """128.1 + 37.6 log10(km) dB, from 35 m on."""
    return log_distance(distances, at_1_km=128.1, exponent=3.76, least=35)


@PATH_LOSSES.register("pico")
def pico(distances: np.ndarray) -> np.ndarray:
    """140.7 + 36.7 log10(km) dB, from 10 m on."""
    return log_distance(distances, at_1_km=140.7, exponent=3.67, least=10)


@PATH_LOSSES.register("log-distance")
def log_distance(distances: np.ndarray, *, at_1_km: Loss, exponent: Positive, least: Distance = 1.0) -> np.ndarray:
    """`at_1_km` + 10 `exponent` log10(km) dB. A client nearer than `least` counts as that far."""
    return at_1_km + 10 * exponent * np.log10(np.maximum(distances, least) / 1000)


@SHADOWINGS.register("log-normal")
def log_normal(
    previous: np.ndarray,
    moved: np.ndarray,
    rng: np.random.Generator,
    *,
    spread: Annotated[float, Field(ge=0, le=50), GAIN] = 8.0,
    distance: Distance = 50.0,
) -> np.ndarray:
    """Normal in dB. After a client has moved `distance`, a link's correlation with its old value is 1/e (Gudmundson).

    `moved` is each client's metres since `previous`, and infinite at the start.
    """
    kept = np.exp(-moved / distance)[:, None]
    return kept * previous + np.sqrt(1 - kept**2) * rng.normal(0, spread, previous.shape)


@FADINGS.register("rayleigh")
def rayleigh(shape: tuple[int, ...], rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Each link's power is multiplied by an exponential number of mean 1, drawn anew in each epoch."""
    while True:
        yield rng.standard_exponential(shape)


@LINKS.register("shannon")
def shannon(
    snr: np.ndarray, *, efficiency: Positive = 0.6, max: Positive = 4.4, min_snr: Decibels = -10.0
) -> np.ndarray:
    """min(`max`, `efficiency` log2(1 + SNR)) bit/s/Hz, and 0 below `min_snr`."""
    return np.where(snr >= min_snr, np.minimum(max, efficiency * np.logaddexp2(0, snr * np.log2(10) / 10)), 0)
