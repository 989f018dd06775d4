"""Two asymptotic results on a graph whose vertices conflict independently, each pair with one probability."""

from math import e, inf, log, log1p

from simulator.theory.domain import require


def log_in_graph_base(vertices: float, probability: float, equation: str) -> float:
    """log(nu) to the base 1 / (1 - pi), which the paper calls b in the dual graph and d in the MBS graph."""
    require(1 < vertices < inf, equation, "a finite number of vertices above 1", vertices)
    require(0 < probability < 1, equation, "a conflict probability above 0 and below 1", probability)
    return log(vertices) / -log1p(-probability)


def chromatic_number(vertices: float, probability: float, *, chromatic_offset: float = 0.0) -> float:
    """Eq. (5): the fewest colours. `chromatic_offset` is the o(1) that is added to the factor 1/2."""
    colours = (0.5 + chromatic_offset) * vertices / log_in_graph_base(vertices, probability, "Eq. (5)")
    # This also keeps out the pole of nu / log(nu) at one vertex.
    require(
        1 <= colours <= vertices, "Eq. (5)", f"its result to lie between 1 and the {vertices:.6g} vertices", colours
    )
    return colours


def independence_number(vertices: float, probability: float, *, served_offset: float = 0.0) -> float:
    """Eq. (37): the size of the largest independent set. `served_offset` is o_1(1), which is added to it."""
    logarithm = log_in_graph_base(vertices, probability, "Eq. (37)")
    size = 2 * (log(e * vertices / 2) - log(logarithm)) / -log1p(-probability) + 1 + served_offset
    require(1 <= size <= vertices, "Eq. (37)", f"its result to lie between 1 and the {vertices:.6g} vertices", size)
    return size
