"""Runs the back-test for a grid of risk and cost weights on Dask, and plots return against risk."""

import argparse
import itertools
from collections.abc import Sequence
from pathlib import Path

import backtest
import cvxc
from backtest import Market, Policy
from distributed import Client, as_completed
from tqdm import tqdm

Summary = dict[str, float]


def sweep(client: Client, solver: cvxc.Solver, market: Market, policies: Sequence[Policy]) -> list[Summary]:
    """Each policy's summary. The solver travels as a pickle."""
    shared = client.scatter([solver, market], hash=False)
    futures = [client.submit(backtest.evaluate, *shared, policy, pure=False) for policy in policies]
    for future in tqdm(as_completed(futures), total=len(futures), unit="back-test"):
        future.result()  # stops at the first failure
    return list(client.gather(futures))


def connect(scheduler: str | None, workers: int | None = None) -> Client:
    """A client of a running scheduler, or else of a new cluster of processes on this machine."""
    if not scheduler:
        return Client(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    client = Client(scheduler)
    client.upload_file(backtest.__file__)  # so that its machines need only cvxc, tqdm and a C compiler
    return client


def plot(policies: Sequence[Policy], summaries: Sequence[Summary], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 5), layout="constrained")
    axes = figure.subplots()
    for weight in sorted({policy.cost_weight for policy in policies}):
        curve = [s for p, s in zip(policies, summaries, strict=True) if p.cost_weight == weight]
        axes.plot([s["risk"] for s in curve], [s["return"] for s in curve], "o-", label=f"{weight:g}")
    axes.set(title="Back-tests over risk weights", xlabel="Risk, % a year", ylabel="Return after costs, % a year")
    axes.legend(title="Cost weight")
    axes.grid(alpha=0.3)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=10 * backtest.YEAR, help="how many of the last trading days to use")
    parser.add_argument("--risk-weights", type=backtest.positive, nargs="+", default=[0.01, 0.02, 0.05, 0.1, 0.2])
    parser.add_argument("--cost-weights", type=backtest.positive, nargs="+", default=[0.1, 0.3, 1, 2])
    parser.add_argument("--plot", type=Path, default=Path("sweep.png"), help="the picture to write")
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask scheduler (default: a local cluster)")
    cluster.add_argument("--workers", type=int, help="the processes of the local cluster (default: one a core)")
    arguments = parser.parse_args()
    if arguments.workers is not None and arguments.workers < 1:
        parser.error("--workers must be at least 1")
    policies = [Policy(*pair) for pair in itertools.product(sorted(arguments.risk_weights), arguments.cost_weights)]
    try:
        market = backtest.load_market(arguments.days)
        with connect(arguments.scheduler, arguments.workers) as client:
            summaries = sweep(client, backtest.compile_solver(market), market, policies)
        print("risk weight  cost weight  return %  risk %  turnover")
        for p, s in zip(policies, summaries, strict=True):
            print(f"{p.risk_weight:11g}{p.cost_weight:13g}{s['return']:10.2f}{s['risk']:8.2f}{s['turnover']:10.2f}")
        plot(policies, summaries, arguments.plot)
    except (cvxc.Error, OSError, ValueError) as error:
        parser.exit(1, f"{parser.prog}: {error}\n")
    print(f"Wrote {arguments.plot}")


if __name__ == "__main__":
    main()
