"""The function that `problem.register_solve` takes."""

import functools
import json
import math
import time
import warnings
import weakref
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

import cvxpy as cp
import scipy.sparse
from cvxpy.problems.problem import SolverStats
from cvxpy.reductions.solution import Solution as CvxpySolution

from cvxc import cache, generator
from cvxc.cpg import options
from cvxc.exporting import Exported, current_value, translate
from cvxc.interface import unknown
from cvxc.solution import Solution
from cvxc.solver import Solver

MANIFEST = "cvxc.json"
STATUSES = {
    "solved": cp.OPTIMAL,
    "inaccurate": cp.OPTIMAL_INACCURATE,
    "infeasible": cp.INFEASIBLE,
    "unbounded": cp.UNBOUNDED,
    "iteration_limit": cp.USER_LIMIT,
}
COST_WITHOUT_ANSWER = {"infeasible": math.inf, "unbounded": -math.inf}


@dataclass(frozen=True)
class Manifest:
    """What a code folder was generated from."""

    spec: str  # the file's name
    backend: str
    fingerprint: str

    def write(self, folder: Path) -> None:
        (folder / MANIFEST).write_text(json.dumps(asdict(self), indent=2) + "\n")

    @classmethod
    def read(cls, folder: Path) -> Self:
        return cls(**json.loads((folder / MANIFEST).read_text()))


def fingerprint(exported: Exported) -> str:
    """Identifies a problem, whatever its parameters' values and whichever process built it."""
    return cache.digest(exported.text.encode())


class _Link:
    """A solver, tied to the parameters, variables and constraints of one problem."""

    def __init__(self, folder: Path, problem: cp.Problem) -> None:
        manifest = Manifest.read(folder)
        self._exported = exported = translate(problem)
        if fingerprint(exported) != manifest.fingerprint:
            raise ValueError(
                f"the code in {folder} was generated for another problem. Generate it again; or, if there are "
                "several problems, register each one's method under a name of its own, since CVXPY shares them"
            )
        spec = generator.Spec.read(folder / manifest.spec)
        code = generator.generate(spec, generator.Options(backend=manifest.backend))
        self._solver = Solver(code)
        self._unset = {entry["name"] for entry in code.description["parameters"] if entry["default"] is None}
        self._sense = -1 if code.description["maximize"] else 1
        self._settings = settings = self._solver.settings
        self._defaults = settings.tolerance, settings.max_iterations, settings.warm_start

    def solve(self, problem: cp.Problem, updated: Iterable[str] | None, chosen: dict[str, Any]) -> float:
        values = self._read_parameters(updated)
        settings = self._settings
        settings.tolerance, settings.max_iterations, settings.warm_start = self._defaults
        options.apply(chosen, settings)
        start = time.perf_counter()
        solution = self._solver.solve(**values)
        seconds = time.perf_counter() - start
        self._unset.clear()
        if solution.status not in STATUSES:
            problem._clear_solution()
            raise self._failure(solution)
        if solution.status in ("inaccurate", "iteration_limit"):
            warnings.warn(f"the solution may be inaccurate: the status is {solution.status}", stacklevel=4)
        return self._fill_in(problem, solution, seconds)

    def _read_parameters(self, updated: Iterable[str] | None) -> dict[str, object]:
        parameters, aliases = self._exported.parameters, self._exported.aliases
        if isinstance(updated, str):
            updated = [updated]
        values = {}
        for given in parameters if updated is None else (*updated, *self._unset):
            name = aliases.get(given, given)
            if name not in parameters:
                raise AttributeError(unknown("parameter", str(given), parameters))
            values[name] = value = current_value(parameters[name])
            if value is None:
                raise cp.error.ParameterError(f"parameter {parameters[name].name()} has no value")
        return values

    def _failure(self, solution: Solution) -> Exception:
        if solution.bad_parameter is None:
            return cp.error.SolverError(f"the solver stopped with the status {solution.status}")
        name = self._exported.parameters[solution.bad_parameter].name()
        return ValueError(f"parameter {name} breaks its attributes, or makes a coefficient infinite or undefined")

    def _fill_in(self, problem: Any, solution: Solution, seconds: float) -> float:
        """Does what `Problem.unpack` does, but for evaluating the objective, which would take longer than the solve."""
        has_answer = solution.status not in COST_WITHOUT_ANSWER
        value = solution.objective if has_answer else self._sense * COST_WITHOUT_ANSWER[solution.status]
        primal, dual = self._save(solution) if has_answer else ({}, {})
        if not has_answer:
            problem._clear_solution()
        status, iterations = STATUSES[solution.status], solution.iterations
        extra = {
            "obj_val": value,
            "status": solution.status,
            "iter": iterations,
            "pri_res": solution.primal_residual,
            "dua_res": solution.dual_residual,
            "gap": solution.gap,
            "time": seconds,
        }
        statistics = {"solve_time": seconds, "num_iters": iterations, "solver_specific_stats": extra}
        problem._status, problem._value = status, value
        problem._solution = CvxpySolution(status, value, primal, dual, statistics)
        problem._solver_stats = SolverStats.from_dict(statistics, "CVXC")
        return value

    def _save(self, solution: Solution) -> tuple[dict[int, Any], dict[int, Any]]:
        """Gives the variables and constraints their values, and returns those by id."""
        primal, duals = {}, solution.duals
        for name, variable in self._exported.variables.items():
            value: Any = solution[name]
            if variable.attributes["diag"] and variable.ndim == 2:
                value = scipy.sparse.diags_array(value.diagonal())
            variable.save_value(value)
            primal[variable.id] = value
        for label, dual in self._exported.duals.items():
            dual.variable.save_value(duals[label][:, None] if dual.is_column else duals[label][()])
        return primal, {constraint.id: constraint.dual_value for constraint in self._exported.constraints}


class SolveMethod:
    """Solves problems with the code in a folder. Each problem object gets a solver of its own."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._links: weakref.WeakKeyDictionary[cp.Problem, _Link] = weakref.WeakKeyDictionary()

    def __call__(self, problem: cp.Problem, updated_params: Iterable[str] | None = None, **settings: Any) -> float:
        """Solves, fills in the problem's values, duals, status and statistics, and returns its optimal value.

        Only the parameters named in `updated_params` are read, or all if it is None. Settings last for this call.
        """
        if problem not in self._links:
            self.bind(problem)
        return self._links[problem].solve(problem, updated_params, settings)

    def bind(self, problem: cp.Problem) -> None:
        """Compiles and loads the problem's solver."""
        self._links[problem] = _Link(self._folder, problem)

    def forget(self) -> None:
        """Drops the solvers, because the folder has changed."""
        self._links.clear()

    def __reduce__(self) -> tuple[Any, ...]:
        return solve_method, (self._folder,)


def solve_method(folder: Path) -> SolveMethod:
    """The `cpg_solve` of a code folder. There is one, so that modules already imported follow a new generation."""
    return _method_of(folder.resolve())


_method_of = functools.cache(SolveMethod)
