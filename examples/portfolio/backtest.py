"""Back-tests portfolio.cvx on the daily prices of 20 stocks, and plots the result.

Each day's trade is chosen from earlier returns alone. The forecast is plain momentum: this shows the solver at work,
and is no investment advice. Returns and costs are in percent, and the last asset is cash.
"""

import argparse
import copy
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cvxc
import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

Array = NDArray[Any]

YEAR, MONTH = 252, 21  # trading days
FACTORS = 5
CONFIDENCE = 0.3  # the share of last year's mean return that is expected to go on
TRADING_COST = 0.05  # of the amount traded
SHORTING_COST = 0.02  # a day, of the amount sold short
LEVERAGE = 1.6


@dataclass(frozen=True)
class Market:
    """The days to trade on, and what was known before each."""

    dates: Array
    returns: Array  # days by assets
    forecasts: Array  # days by assets
    loadings: Array  # months by assets by factors
    own_risks: Array  # months by assets: the standard deviation that the factors leave


@dataclass(frozen=True)
class Policy:
    """How much the trader minds variance, and trading costs."""

    risk_weight: float = 0.02
    cost_weight: float = 0.3


@dataclass(frozen=True)
class Record:
    """What a policy held, traded and earned, day by day."""

    weights: Array
    traded: Array
    returns: Array  # after costs

    def summary(self) -> dict[str, float]:
        """A year's return and risk in percent, and its turnover in multiples of the portfolio."""
        return {
            "return": float(self.returns.mean() * YEAR),
            "risk": float(self.returns.std() * np.sqrt(YEAR)),
            "turnover": float(self.traded.mean() * YEAR),
        }


def load_market(days: int) -> Market:
    """The last days of the prices that the package skfolio ships."""
    from skfolio.datasets import (
        load_sp500_dataset,  # slow to import, and a sweep's workers do without it
    )

    prices = load_sp500_dataset().dropna()
    if not 0 < days < len(prices) - YEAR:
        raise ValueError(f"the number of days must be from 1 to {len(prices) - YEAR - 1}, not {days}")
    changes = 100 * prices.pct_change().iloc[-(days + YEAR) :]
    return make_market(changes.index.to_numpy(), changes.to_numpy())


def make_market(dates: Array, stock_returns: Array) -> Market:
    """The first year only informs the estimates."""
    returns = np.pad(np.ascontiguousarray(stock_returns), [(0, 0), (0, 1)])
    past_years = [returns[day - YEAR : day] for day in range(YEAR, len(returns))]
    forecasts = CONFIDENCE * np.array([year.mean(axis=0) for year in past_years])
    loadings, own_risks = zip(*map(factor_model, past_years[::MONTH]), strict=True)
    return Market(dates[YEAR:], returns[YEAR:], forecasts, np.array(loadings), np.array(own_risks))


def factor_model(returns: Array) -> tuple[Array, Array]:
    """The covariance's leading principal components, and the risk that they leave to each asset."""
    covariance = np.cov(returns, rowvar=False)
    variances, directions = np.linalg.eigh(covariance)
    loadings = directions[:, -FACTORS:] * np.sqrt(variances[-FACTORS:])
    unexplained = covariance.diagonal() - (loadings**2).sum(axis=1)
    return loadings, np.sqrt(np.maximum(unexplained, 1e-4))  # the floor gives even cash a little curvature


def compile_solver(market: Market) -> cvxc.Solver:
    stocks = market.returns.shape[1] - 1
    return cvxc.compile(Path(__file__).with_name("portfolio.cvx"), dims={"N": stocks, "K": FACTORS})


def simulate(solver: cvxc.Solver, market: Market, policy: Policy, *, show_progress: bool = False) -> Record:
    """Starts in cash, and trades once a day."""
    is_stock = np.r_[np.ones(market.returns.shape[1] - 1), 0]
    solver.set(
        k_tc=is_stock * TRADING_COST * policy.cost_weight / policy.risk_weight,
        k_sh=is_stock * SHORTING_COST / policy.risk_weight,
        L=LEVERAGE,
    )
    record = Record(np.empty_like(market.returns), np.empty(len(market.dates)), np.empty(len(market.dates)))
    held = 1 - is_stock
    days: Iterable[int] = range(len(market.dates))
    for day in tqdm(days, unit="day") if show_progress else days:
        if day % MONTH == 0:
            solver.set(F=market.loadings[day // MONTH], D_sqrt=market.own_risks[day // MONTH])
        solution = solver.solve(alpha=market.forecasts[day] / policy.risk_weight, w_prev=held)
        if solution.status != "solved":
            raise RuntimeError(f"no trade for {np.datetime_as_string(market.dates[day], 'D')}: {solution}")
        weights = record.weights[day] = solution["w"]
        record.traded[day] = is_stock @ np.abs(solution["dw"])
        costs = TRADING_COST * record.traded[day] + SHORTING_COST * is_stock @ np.maximum(-weights, 0)
        record.returns[day] = weights @ market.returns[day] - costs
        held = weights * (1 + market.returns[day] / 100)
        held[-1] -= costs / 100
        held /= held.sum()
    return record


def evaluate(solver: cvxc.Solver, market: Market, policy: Policy) -> dict[str, float]:
    """Works on a copy, so that no warm start leaks from one policy to the next, or between a worker's threads."""
    return simulate(copy.copy(solver), market, policy).summary()


def plot(market: Market, record: Record, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 6), layout="constrained")
    value, exposure = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    value.plot(market.dates, np.cumprod(1 + record.returns / 100), label="Optimised, after costs")
    value.plot(market.dates, np.cumprod(1 + market.returns[:, :-1].mean(axis=1) / 100), label="Equal weights, no costs")
    value.set(title="Back-test", ylabel="Value of 1 invested")
    stocks = record.weights[:, :-1]
    exposure.plot(market.dates, stocks.clip(min=0).sum(axis=1), color="C2", label="Long")
    exposure.plot(market.dates, stocks.clip(max=0).sum(axis=1), color="C3", label="Short")
    exposure.set(ylabel="Share of the portfolio")
    for axes in (value, exposure):
        axes.legend(loc="upper left")
        axes.grid(alpha=0.3)
    figure.savefig(path)


def positive(text: str) -> float:
    """A weight on the command line."""
    if not 0 < float(text) < np.inf:
        raise ValueError(text)
    return float(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=10 * YEAR, help="how many of the last trading days to use")
    parser.add_argument("--risk-weight", type=positive, default=Policy.risk_weight)
    parser.add_argument("--cost-weight", type=positive, default=Policy.cost_weight)
    parser.add_argument("--plot", type=Path, default=Path("backtest.png"), help="the picture to write")
    arguments = parser.parse_args()
    try:
        market = load_market(arguments.days)
        policy = Policy(arguments.risk_weight, arguments.cost_weight)
        record = simulate(compile_solver(market), market, policy, show_progress=True)
        print("A year: return {return:.1f}%, risk {risk:.1f}%, turnover {turnover:.1f}".format(**record.summary()))
        plot(market, record, arguments.plot)
    except (cvxc.Error, OSError, ValueError) as error:
        parser.exit(1, f"{parser.prog}: {error}\n")
    print(f"Wrote {arguments.plot}")


if __name__ == "__main__":
    main()
