"""How a formula says that it does not apply."""

from simulator.errors import FemtosimError


class DomainError(FemtosimError, ValueError):
    """The network is a possible one, but the formula is undefined there or gives an impossible value."""


def require(holds: bool, equation: str, condition: str, found: float) -> None:
    """Raise a DomainError unless the `condition` holds. Write `holds` so that NaN makes it false."""
    if not holds:
        raise DomainError(f"{equation} needs {condition}, but it is {found:.6g}")
