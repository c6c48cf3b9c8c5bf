"""Times a portfolio back-test in CVXPY, through the solver object, and through `register_solve`.

Forecasts and holdings change daily and the risk model monthly. A step gives the day's values to the solver, solves,
and reads the weights; for `problem.solve()`, setting the values is left out, in CVXPY's favour.
Times are of the processor, so that other work on the machine disturbs them less.
"""

import argparse
import os
import resource
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np

import cvxc
from cvxc import cpg
from cvxc.arrays import Array

Step = dict[str, Any]
MONTH = 21


def portfolio(assets: int, factors: int) -> cp.Problem:
    """The problem of examples/portfolio."""
    n = assets + 1
    alpha, w_prev = cp.Parameter(n, name="alpha"), cp.Parameter(n, name="w_prev")
    F, D_sqrt = cp.Parameter((n, factors), name="F"), cp.Parameter((n, n), name="D_sqrt", diag=True)
    k_tc, k_sh = (cp.Parameter(n, name=name, nonneg=True) for name in ("k_tc", "k_sh"))
    L = cp.Parameter(name="L")
    w, dw = cp.Variable(n, name="w"), cp.Variable(n, name="dw")
    risk = cp.sum_squares(F.T @ w) + cp.sum_squares(D_sqrt @ w)
    goal = cp.Maximize(alpha @ w - risk - k_tc @ cp.abs(dw) - k_sh @ cp.neg(w))
    return cp.Problem(goal, [cp.sum(w) == 1, cp.norm1(w) <= L, dw == w - w_prev])


def assign(problem: cp.Problem, step: Step) -> None:
    parameters = problem.param_dict
    for name, value in step.items():
        parameters[name].value = value


def back_test(assets: int, factors: int, days: int) -> tuple[list[Step], Array]:
    """Each day's changes, and its weights as Clarabel finds them. The last asset is cash."""
    rng, problem = np.random.default_rng(0), portfolio(assets, factors)
    stock = np.r_[np.ones(assets), 0]
    loadings = rng.normal(0, 0.3, (assets + 1, factors)) + np.eye(1, factors) * 0.8
    forecast, held = rng.normal(0, 0.5, assets + 1), 1 - stock
    steps, answers = [], []
    for day in range(days):
        step: Step = {} if day else {"k_tc": 0.05 * stock, "k_sh": 0.02 * stock, "L": 1.6}
        if day % MONTH == 0:
            loadings = loadings + rng.normal(0, 0.03, loadings.shape)
            own_risk = rng.uniform(1.0, 1.4, assets + 1) * stock + 0.01
            step |= {"F": loadings * stock[:, None], "D_sqrt": np.diag(own_risk)}
        forecast = 0.95 * forecast + rng.normal(0, 0.15, assets + 1)
        step |= {"alpha": (forecast + 0.3) * stock, "w_prev": held}
        assign(problem, step)
        problem.solve(solver=cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10)
        weights = np.asarray(problem.var_dict["w"].value)
        steps.append(step)
        answers.append(weights)
        held = weights * (
            1 + (loadings @ rng.normal(size=factors) + own_risk * rng.normal(size=assets + 1)) * stock / 100
        )
        held /= held.sum()
    return steps, np.array(answers)


def seconds_so_far() -> float:
    """The processor time of this process and its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def time_cvxpy(problem: cp.Problem, steps: list[Step]) -> float:
    """The mean seconds of `problem.solve()`, but for the first, in which CVXPY compiles the problem."""
    seconds = []
    for step in steps:
        assign(problem, step)
        start = time.thread_time()
        problem.solve()
        seconds.append(time.thread_time() - start)
    return statistics.fmean(seconds[1:])


def time_steps(solve: Callable[[Step], Any], steps: list[Step], answers: Array) -> float:
    """The mean seconds of a step. Fails unless the weights are right."""
    start = time.thread_time()
    weights = [solve(step) for step in steps]
    seconds = time.thread_time() - start
    np.testing.assert_allclose(weights, answers, atol=1e-3)
    return seconds / len(steps)


def measure(assets: int, days: int, repeats: int, scratch: Path) -> str:
    """One row of the table."""
    factors = max(assets // 10, 5)
    steps, answers = back_test(assets, factors, days)
    problem = portfolio(assets, factors)
    start = seconds_so_far()
    solver = cvxc.compile(problem)
    build = seconds_so_far() - start
    cpg.generate_code(problem, code_dir=scratch / f"portfolio{assets}")
    w = problem.var_dict["w"]

    def through_cvxpy(step: Step) -> Any:
        assign(problem, step)
        problem.solve(method="CPG", updated_params=list(step))
        return w.value

    rounds = [
        (
            time_cvxpy(portfolio(assets, factors), steps),
            time_steps(lambda step: solver.solve(**step)["w"], steps, answers),
            time_steps(through_cvxpy, steps, answers),
        )
        for _ in range(repeats)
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
    parser.add_argument("--days", type=int, default=500)
    parser.add_argument("--repeats", type=int, default=3, help="the table has the median of this many back-tests")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "Solution may be inaccurate")
    print("| Assets | `problem.solve()` | Solver object | `register_solve` | Build | Pays back in |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["CVXC_CACHE_DIR"] = scratch  # so that each build is a real one
        for assets in arguments.assets:
            print(measure(assets, arguments.days, arguments.repeats, Path(scratch)), flush=True)


if __name__ == "__main__":
    main()
