"""The solver object."""

import copy
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import cvxc

# Outputs that repeat the parameters show exactly what reached C.
ECHO = """
dim n = 3
parameter A(2, n) = 0
parameter S(2, 3) sparse([[0, 1, 1], [1, 0, 0]]) = 0
parameter D(2, 2) diag = 0
parameter T(2, 2, 3) sparse([[0, 1, 1], [1, 0, 0]]) = 0
parameter U(2, 2, 3) = 0
parameter b(2)
parameter floor nonneg = 0
variable x(2)
output got_A = A
output got_S = S
output got_D = D
output got_T = vstack([T[0], T[1]])
output got_U = vstack([U[0], U[1]])
minimize sum_squares(x - b)
subject to
  above: x >= floor
  x <= 10
"""
FULL = np.array([[1.0, 2, 3], [4, 5, 6]])
HOLLOW = np.array([[0, 2.0, 3], [4, 0, 0]])


@pytest.fixture
def solver():
    solver = cvxc.compile(ECHO)
    solver.set(b=[2, -1])
    return solver


def test_a_solution_has_values_duals_and_statistics(solver):
    solution = solver.solve()
    assert (solution.status, solution.bad_parameter) == ("solved", None)
    assert solution.objective == pytest.approx(1)
    assert solution["x"] == pytest.approx([2, 0], abs=1e-6)
    assert dict(solution.duals).keys() == {"above"}
    assert solution.duals["above"] == pytest.approx([0, 2], abs=1e-6)
    assert max(solution.primal_residual, solution.dual_residual, solution.gap) <= solver.settings.tolerance
    assert solver.parameters["T"] == (2, 2, 3)
    with pytest.raises(KeyError, match="did you mean 'above'"):
        solution.duals["abov"]


def test_a_solution_outlives_the_next_solve(solver):
    first = solver.solve()
    solver.solve(b=[5, 5])
    assert first["x"] == pytest.approx([2, 0], abs=1e-6)


def test_failures_are_statuses(solver):
    assert solver.solve(floor=11).status == "infeasible"
    assert repr(solver.solve(floor=-1)) == "<Solution bad_input: parameter floor>"
    assert cvxc.compile(ECHO).solve().bad_parameter == "b"
    assert solver.solve(floor=1).status == "solved"


@pytest.mark.parametrize(
    "convert",
    [
        np.ascontiguousarray,
        np.asfortranarray,
        np.ndarray.tolist,
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        lambda a: a[::-1].copy()[::-1],
        lambda a: a.astype(np.float32),
        lambda a: a.astype(np.uint8),
        lambda a: a.astype(">f8"),
        lambda a: [[Fraction(entry) for entry in row] for row in a],
        lambda a: scipy.sparse.csr_matrix(a).todense(),
        scipy.sparse.csr_matrix,
        scipy.sparse.csc_array,
        scipy.sparse.dok_array,
    ],
)
def test_any_layout_and_dtype_arrives_intact(solver, convert):
    D = np.diag([7.0, 0])
    stages = {"T": [convert(HOLLOW), convert(2 * HOLLOW)], "U": [convert(FULL), convert(HOLLOW)]}
    solution = solver.solve(A=convert(FULL), S=convert(HOLLOW), D=convert(D), **stages)
    wanted = {"A": FULL, "S": HOLLOW, "D": D, "T": np.vstack([HOLLOW, 2 * HOLLOW]), "U": np.vstack([FULL, HOLLOW])}
    for name, value in wanted.items():
        np.testing.assert_array_equal(solution[f"got_{name}"], value, strict=True)


def test_stored_entries_may_be_given_alone(solver):
    solution = solver.solve(S=np.array([4.0, 2, 3]), D=[1, 2], U=np.stack([FULL, HOLLOW]))
    np.testing.assert_array_equal(solution["got_S"], HOLLOW)
    np.testing.assert_array_equal(solution["got_D"], np.diag([1, 2]))
    np.testing.assert_array_equal(solution["got_U"], np.vstack([FULL, HOLLOW]))


def test_repeated_sparse_entries_add_up_and_stored_zeros_do_not_count(solver):
    value = scipy.sparse.coo_array(([1.0, 1, 0], ([0, 0, 1], [1, 1, 1])), (2, 3))
    np.testing.assert_array_equal(solver.solve(S=value)["got_S"], [[0, 2, 0], [0, 0, 0]])
    assert value.nnz == 3


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        ({"A": FULL.T}, ValueError, r"A must have shape \(2, 3\), not \(3, 2\)"),
        ({"A": 1.0}, ValueError, r"not \(\)"),
        ({"A": FULL[0]}, ValueError, r"not \(3,\)"),
        ({"floor": [1, 2]}, ValueError, r"floor must have shape \(\)"),
        ({"A": [[1, 2, 3], [4]]}, ValueError, "A is not an array"),
        ({"A": FULL * 1j}, TypeError, "A must hold real numbers, not complex"),
        ({"A": np.ma.masked_equal(FULL, 2)}, ValueError, "masked"),
        ({"floor": "1"}, TypeError, "real numbers"),
        ({"floor": None}, TypeError, "not NoneType"),
        ({"S": FULL}, ValueError, r"S\[0, 0\] must be zero"),
        ({"S": scipy.sparse.csr_array(np.eye(2, 3, 1))}, ValueError, r"S\[1, 2\] must be zero"),
        ({"S": scipy.sparse.csr_array(HOLLOW.T)}, ValueError, "must have shape"),
        ({"D": [[1, np.nan], [0, 1]]}, ValueError, r"D\[0, 1\] must be zero"),
        ({"T": [HOLLOW, FULL]}, ValueError, r"T\[1, 0, 0\] must be zero"),
        ({"flor": 1}, TypeError, "no parameter 'flor'; did you mean 'floor'"),
    ],
)
def test_a_bad_value_is_refused_and_changes_nothing(solver, values, error, message):
    with pytest.raises(error, match=message):
        solver.solve(b=[7, 7], **values)
    assert solver.solve()["x"] == pytest.approx([2, 0], abs=1e-6)


def test_settings_reach_the_solver():
    solver = cvxc.compile(ECHO, backend="ipm")
    solver.settings.warm_start = False
    tight = solver.solve(b=[2, -1])
    assert solver.solve().iterations == tight.iterations
    solver.settings.tolerance = 1e-2
    assert solver.solve().iterations < tight.iterations
    solver.settings.max_iterations = 1
    assert solver.solve().status == "iteration_limit"
    assert "ipm" in solver.explain()


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("tolerance", 0, ValueError),
        ("tolerance", np.nan, ValueError),
        ("max_iterations", 2**31, ValueError),
        ("max_iterations", 1.5, TypeError),
        ("tolerence", 1e-3, AttributeError),
    ],
)
def test_a_bad_setting_is_refused(solver, name, value, error):
    with pytest.raises(error):
        setattr(solver.settings, name, value)


def test_options_reach_the_generator():
    samples = [{"b": np.ones(2), "S": scipy.sparse.csr_array(HOLLOW)}, {"b": [1, 2]}]
    solver = cvxc.compile(ECHO, dims={"n": 1}, precision="float", samples=samples)
    assert solver.settings.tolerance == pytest.approx(1e-4)
    batch = solver.solve_batch(b=[[2, -1]], A=[[[0.1], [3]]])
    np.testing.assert_array_equal(batch["got_A"], np.float32([[[0.1], [3]]]), strict=True)
    assert solver.solve(floor=1.0)["x"] == pytest.approx([2, 1], abs=1e-3)
    with pytest.raises(cvxc.SpecError, match="nothing"):
        cvxc.compile(ECHO, samples=[{"nothing": 1}])


def test_a_batch_equals_solves_in_turn(solver):
    rng = np.random.default_rng(0)
    values = {
        "b": np.asfortranarray(rng.normal(size=(5, 2))),
        "floor": [0, 11, -1, 1, 0.5],
        "A": rng.normal(size=(5, 2, 3)),
        "S": [scipy.sparse.csr_array(k * HOLLOW) for k in range(5)],
        "D": rng.normal(size=(5, 2)),
        "T": rng.normal(size=(5, 2, 2, 3)) * HOLLOW,
    }
    twin = copy.copy(solver)
    batch = solver.solve_batch(**values)
    singles = [twin.solve(**{name: value[k] for name, value in values.items()}) for k in range(5)]
    assert list(batch.status) == ["solved", "infeasible", "bad_input", "solved", "solved"]
    assert [each.bad_parameter for each in batch] == [None, None, "floor", None, None]
    np.testing.assert_array_equal(batch.objective, [each.objective for each in singles])
    np.testing.assert_array_equal(batch.iterations, [each.iterations for each in singles])
    np.testing.assert_array_equal(batch.duals["above"], [each.duals["above"] for each in singles])
    for name in batch.values:
        np.testing.assert_array_equal(batch[name], [each[name] for each in singles])
    np.testing.assert_array_equal(solver.solve()["x"], twin.solve()["x"])


def test_a_batch_checks_its_lengths(solver):
    assert solver.solve_batch(b=[])["got_A"].shape == (0, 2, 3)
    with pytest.raises(ValueError, match="b has 3, floor has 2"):
        solver.solve_batch(b=np.ones((3, 2)), floor=[1, 2])
    with pytest.raises(ValueError, match=r"shape \(instances, 2\), not \(2,\)"):
        solver.solve_batch(b=[1, 2])
    with pytest.raises(TypeError, match="at least one"):
        solver.solve_batch()


def test_a_pickle_carries_the_whole_state_to_an_empty_cache(solver, tmp_path, monkeypatch):
    solver.settings.tolerance = 1e-5
    before = solver.solve(floor=0.5)
    monkeypatch.setenv("CVXC_CACHE_DIR", str(tmp_path))
    twin, kept = pickle.loads(pickle.dumps((solver, before)))
    assert twin.settings.tolerance == 1e-5
    np.testing.assert_array_equal(kept["x"], before["x"])
    assert twin.solve().objective == solver.solve().objective
    twin.solve(floor=3)
    assert solver.solve()["x"] == pytest.approx([2, 0.5], abs=1e-4)


def test_threads_that_share_a_solver_get_their_own_answers(solver):
    def run(target):
        return [solver.solve(b=np.full(2, target))["x"][0] for _ in range(300)]

    with ThreadPoolExecutor(4) as pool:
        for target, found in enumerate(pool.map(run, [1.0, 2.0, 3.0, 4.0]), start=1):
            np.testing.assert_allclose(found, target, atol=1e-5)


def test_another_thread_runs_during_a_solve(solver):
    """With Python's own switching off, the other thread runs only if the GIL is released."""
    go, has_run, interval = threading.Event(), threading.Event(), sys.getswitchinterval()
    other = threading.Thread(target=lambda: go.wait() and has_run.set())
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        assert any(solver.solve() and has_run.is_set() for _ in range(1_000_000))
    finally:
        sys.setswitchinterval(interval)
        other.join()
