"""Times the race's portfolio back-test in CVXPY, through the solver object, and through `register_solve`.

Forecasts and holdings change daily and the risk model monthly. A step gives the day's values to the solver, solves,
and reads the weights; for `problem.solve()`, setting the values is left out, in CVXPY's favour.
Times are of the processor, so that other work on the machine disturbs them less.
"""

import argparse
import os
import resource
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import cvxc
from cvxc import cpg

sys.path.append(str(Path(__file__).parents[1] / "bench"))
import families

Answer = tuple[float, Any]  # the objective and the weights


def seconds_so_far() -> float:
    """The processor time of this process and its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def time_cvxpy(family: families.Family) -> float:
    """The mean seconds of `problem.solve()`, but for the first, in which CVXPY compiles the problem."""
    seconds = []
    for step in family.steps:
        family.assign(step)
        start = time.thread_time()
        family.model.problem.solve()
        seconds.append(time.thread_time() - start)
    return statistics.fmean(seconds[1:])


def time_steps(solve: Callable[[families.Step], Answer], family: families.Family) -> float:
    """The mean seconds of a step. Fails unless every objective is the optimum."""
    start = time.thread_time()
    answers = [solve(step) for step in family.steps]
    seconds = time.thread_time() - start
    np.testing.assert_allclose([objective for objective, _ in answers], family.optima, rtol=1e-6, atol=1e-6)
    return seconds / len(answers)


def measure(assets: int, repeats: int, scratch: Path) -> str:
    """One row of the table."""
    family = families.portfolio(assets, np.random.default_rng(0))
    problem = family.model.problem
    start = seconds_so_far()
    solver = cvxc.compile(problem)
    build = seconds_so_far() - start
    cpg.generate_code(problem, code_dir=scratch / f"portfolio{assets}")

    def directly(step: families.Step) -> Answer:
        solution = solver.solve(**step)
        return solution.objective, solution["w"]

    def through_cvxpy(step: families.Step) -> Answer:
        family.assign(step)
        return problem.solve(method="CPG", updated_params=list(step)), family.model.variables["w"].value

    rounds = [
        (time_cvxpy(family), time_steps(directly, family), time_steps(through_cvxpy, family)) for _ in range(repeats)
    ]
    plain, direct, registered = np.median(rounds, axis=0) * 1e6
    pay_back = build * 1e6 / (plain - direct)
    return (
        f"| {assets} | {plain:.0f} µs | {direct:.1f} µs ({plain / direct:.0f}×) "
        f"| {registered:.0f} µs ({plain / registered:.1f}×) | {build:.2f} s | {pay_back:.0f} solves |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assets", nargs="*", type=int, default=[10, 40, 100], help="the sizes to time")
    parser.add_argument("--repeats", type=int, default=3, help="the table has the median of this many back-tests")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "Solution may be inaccurate")
    print("| Assets | `problem.solve()` | Solver object | `register_solve` | Build | Pays back in |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["CVXC_CACHE_DIR"] = scratch  # so that each build is a real one
        for assets in arguments.assets:
            print(measure(assets, arguments.repeats, Path(scratch)), flush=True)


if __name__ == "__main__":
    main()
