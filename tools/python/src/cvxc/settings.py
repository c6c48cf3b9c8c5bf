"""A solver's settings."""

import math
import operator

from cvxc.arrays import Array

TOLERANCE, MAX_ITERATIONS, WARM_START = range(3)  # as in binding.c
LARGEST_INT = 2**31 - 1


class Settings:
    """The fields of `p_settings`. A change applies from the next solve on."""

    __slots__ = ("_values",)

    def __init__(self, values: Array) -> None:
        self._values = values

    @property
    def tolerance(self) -> float:
        """The bound on each residual and on the gap."""
        return float(self._values[TOLERANCE])

    @tolerance.setter
    def tolerance(self, value: float) -> None:
        if not 0 < value < math.inf:
            raise ValueError(f"tolerance must be positive and finite, not {value}")
        self._values[TOLERANCE] = value

    @property
    def max_iterations(self) -> int:
        """The limit on the iterations of all methods together."""
        return int(self._values[MAX_ITERATIONS])

    @max_iterations.setter
    def max_iterations(self, value: int) -> None:
        if not 0 <= operator.index(value) <= LARGEST_INT:
            raise ValueError(f"max_iterations must be from 0 to {LARGEST_INT}, not {value}")
        self._values[MAX_ITERATIONS] = value

    @property
    def warm_start(self) -> bool:
        """If off, an answer depends on the current parameters alone."""
        return bool(self._values[WARM_START])

    @warm_start.setter
    def warm_start(self, value: bool) -> None:
        self._values[WARM_START] = bool(value)

    def __repr__(self) -> str:
        return (
            f"Settings(tolerance={self.tolerance:g}, max_iterations={self.max_iterations}, "
            f"warm_start={self.warm_start})"
        )
