"""What a solve returns. Each answer owns its numbers, so later solves leave it alone."""

from collections.abc import Iterator, Mapping

import numpy as np

from cvxc.arrays import Array
from cvxc.interface import STATUSES, Identified, Interface, Outcome, Section


class Results(Mapping[str, Array]):
    """Arrays by name. If the solver came from CVXPY, its variables and constraints serve as keys too."""

    __slots__ = ("_records", "_section")

    def __init__(self, section: Section, records: Array) -> None:
        self._section = section
        self._records = records

    def __getitem__(self, key: str | Identified) -> Array:
        return self._section.read(self._records, key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._section.layouts)

    def __len__(self) -> int:
        return len(self._section.layouts)

    def __repr__(self) -> str:
        return repr(dict(self))


class _Answer:
    __slots__ = ("_interface", "_records")

    def __init__(self, interface: Interface, records: Array) -> None:
        self._interface = interface
        self._records = records

    def __getitem__(self, key: str | Identified) -> Array:
        """Short for `values[key]`."""
        return self._interface.values.read(self._records, key)

    @property
    def values(self) -> Results:
        """The variables and outputs."""
        return Results(self._interface.values, self._records)

    @property
    def duals(self) -> Results:
        """The duals of the labelled constraints."""
        return Results(self._interface.duals, self._records)


class Solution(_Answer):
    """The outcome of one solve. Its numbers are finite whatever the status, so look at that first."""

    __slots__ = ()

    @property
    def status(self) -> str:
        """As `p_status_name` gives it: "solved", "infeasible", "bad_input" and so on."""
        return STATUSES[int(self._records.item(Outcome.STATUS))]

    @property
    def objective(self) -> float:
        return float(self._records.item(Outcome.OBJECTIVE))

    @property
    def iterations(self) -> int:
        return int(self._records.item(Outcome.ITERATIONS))

    @property
    def primal_residual(self) -> float:
        return float(self._records.item(Outcome.PRIMAL_RESIDUAL))

    @property
    def dual_residual(self) -> float:
        return float(self._records.item(Outcome.DUAL_RESIDUAL))

    @property
    def gap(self) -> float:
        return float(self._records.item(Outcome.GAP))

    @property
    def bad_parameter(self) -> str | None:
        """The parameter to blame for the status "bad_input"."""
        index = int(self._records.item(Outcome.BAD_PARAMETER))
        return self._interface.parameters[index].name if index >= 0 else None

    def __repr__(self) -> str:
        if self.bad_parameter:
            return f"<Solution {self.status}: parameter {self.bad_parameter}>"
        return f"<Solution {self.status}: objective {self.objective:g} after {self.iterations} iterations>"


class Batch(_Answer):
    """The outcomes of many solves. The first axis of every array counts them; iterating gives each Solution."""

    __slots__ = ()

    @property
    def status(self) -> Array:
        names: Array = np.array(STATUSES)[self._records[:, Outcome.STATUS].astype(int)]
        return names

    @property
    def objective(self) -> Array:
        return self._records[:, Outcome.OBJECTIVE]

    @property
    def iterations(self) -> Array:
        return self._records[:, Outcome.ITERATIONS].astype(int)

    def __len__(self) -> int:
        return len(self._records)

    def __iter__(self) -> Iterator[Solution]:
        return (Solution(self._interface, record) for record in self._records)

    def __repr__(self) -> str:
        return f"<Batch: {np.count_nonzero(self.status == 'solved')} of {len(self)} solved>"
