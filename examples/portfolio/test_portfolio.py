"""The back-test and the sweep."""

import os
import subprocess
import sys
from pathlib import Path

import backtest
import numpy as np
import pytest
import sweep

POLICIES = [backtest.Policy(risk, cost) for risk in (0.02, 0.2) for cost in (0.1, 0.3, 1)]
PNG = b"\x89PNG"


@pytest.fixture(scope="module")
def market():
    return backtest.load_market(300)


@pytest.fixture(scope="module")
def solver(market, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CVXC_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield backtest.compile_solver(market)


@pytest.fixture(scope="module")
def client(solver):
    with sweep.connect(None, workers=2) as client:
        yield client


def test_estimates_use_only_the_past():
    returns = np.random.default_rng(0).normal(size=(backtest.YEAR + 2 * backtest.MONTH, 8))
    altered = returns.copy()
    altered[backtest.YEAR + backtest.MONTH :] += 1
    one, other = (backtest.make_market(np.arange(len(returns)), each) for each in (returns, altered))
    same_forecasts = (one.forecasts == other.forecasts).all(axis=1)
    assert list(np.flatnonzero(same_forecasts)) == list(range(backtest.MONTH + 1))
    np.testing.assert_array_equal(one.loadings, other.loadings)


def test_the_portfolio_keeps_its_limits_and_pays_its_costs(solver, market):
    record = backtest.simulate(solver, market, backtest.Policy(0.01, 0.1))
    assert record.weights.shape == (300, 21)
    np.testing.assert_allclose(record.weights.sum(axis=1), 1, atol=1e-6)
    assert np.abs(record.weights).sum(axis=1).max() == pytest.approx(backtest.LEVERAGE, abs=1e-5)
    costs = (record.weights * market.returns).sum(axis=1) - record.returns
    assert (costs >= backtest.TRADING_COST * record.traded - 1e-12).all()


def test_the_weights_curb_risk_and_trading(solver, market):
    bold, shy, thrifty = (
        backtest.evaluate(solver, market, backtest.Policy(*pair)) for pair in [(0.02, 0.1), (0.2, 0.1), (0.02, 1)]
    )
    assert shy["risk"] < bold["risk"]
    assert thrifty["turnover"] < bold["turnover"]


def test_two_worker_processes_get_the_serial_results(client, solver, market):
    assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
    serial = [backtest.evaluate(solver, market, policy) for policy in POLICIES]
    assert sweep.sweep(client, solver, market, POLICIES) == serial


def run(script, folder, *arguments):
    command = [sys.executable, Path(__file__).with_name(script), "--days=300", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)


def test_the_back_test_shows_progress_and_plots(solver, market, tmp_path):
    done = run("backtest.py", tmp_path)
    assert "300/300" in done.stderr
    assert f"risk {backtest.evaluate(solver, market, backtest.Policy())['risk']:.1f}%" in done.stdout
    assert (tmp_path / "backtest.png").read_bytes().startswith(PNG)


def test_the_sweep_runs_on_a_given_scheduler(client, solver, market, tmp_path):
    grid = ["--risk-weights=0.02", "--cost-weights=0.3"]
    done = run("sweep.py", tmp_path, "--scheduler", client.scheduler.address, *grid)
    row = [float(word) for word in done.stdout.splitlines()[1].split()]
    assert row == pytest.approx([0.02, 0.3, *backtest.evaluate(solver, market, backtest.Policy()).values()], abs=0.01)
    assert (tmp_path / "sweep.png").read_bytes().startswith(PNG)
