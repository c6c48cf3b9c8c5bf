"""The text of exported specs, and what is refused."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse

import cvxc


def objective_text(expression):
    goal = cp.Minimize if expression.is_convex() else cp.Maximize
    return cvxc.export(cp.Problem(goal(expression))).split("imize ")[1].strip()


def test_a_spec_reads_as_the_problem_was_written():
    A = cp.Parameter((2, 3), name="A", sparsity=([0, 1, 1], [0, 0, 2]))
    Q = cp.Parameter((3, 3), name="Q", PSD=True)
    D = cp.Parameter((3, 3), name="D", diag=True, nonneg=True)
    limit = cp.Parameter(name="limit", pos=True)
    x = cp.Variable(3, name="x", nonneg=True)
    slack = cp.Variable(name="slack", bounds=[None, 4])
    effort = cp.sum_squares(D @ x).set_label("effort")
    goal = cp.Minimize(cp.quad_form(x, Q) + 0.1 * effort - slack)
    limits = [(A @ x == [1, 2]).set_label("reach"), cp.norm(x[1:]) <= limit - slack, x >= 0.25]
    assert cvxc.export(cp.Problem(goal, limits)) == (
        "parameter A(2, 3) sparse(coo([0, 1, 1], [0, 0, 2], 1, (2, 3)))\n"
        "parameter Q(3, 3) psd\n"
        "parameter D(3, 3) nonneg diag\n"
        "parameter limit pos\n"
        "\n"
        "variable x(3) nonneg\n"
        "variable slack\n"
        "\n"
        "let effort = sum_squares(D @ x)\n"
        "\n"
        "minimize quad_form(x, Q) + 0.1 * effort - slack\n"
        "\n"
        "subject to\n"
        "  reach: A @ x == [1, 2]\n"
        "  d1: norm(x[1:]) <= limit - slack\n"
        "  d2: x >= 0.25\n"
        "  slack <= 4\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        "sum(pos(x)) + sum(neg(x - 1))",
        "sum_smallest(x, 2)",
        "ptp(x)",
        "sum(sqrt(x)) - sum(inv_pos(x)) - sum(square(x))",
        "sum(x) - (x[0] - x[1])",
        "sum(x) / 3 - 2 * (x[0] + x[-1])",
        "-(2 * x[0])",
        "sum(power(x, 1.5, max_denom=16))",
        "geo_mean(x, p=[1, 0, 2])",
        "sum(x[::-1]) + 1e-21 + 0.30000000000000004",
    ],
)
def test_an_expression_comes_back_as_written(text):
    assert objective_text(eval(text, vars(cp) | {"x": cp.Variable(3, name="x")})) == text


def test_awkward_names_are_made_legal_and_still_serve_as_keys():
    wishes = ["x[0]", "x_0", "Δu", "lambda", "2nd", "sum", "max", "twin", "twin", "速度", "a\nminimize 1 # */", "é"]
    legal = [
        "x_0_2",
        "x_0",
        "Delta_u",
        "lambda_",
        "_2nd",
        "sum_",
        "max",
        "twin",
        "twin_2",
        "unnamed",
        "a_minimize_1",
        "e",
    ]
    variables = [cp.Variable(name=wish) for wish in wishes]
    start = cp.Parameter(name="start (m)")
    floor = (variables[0] >= 1).set_label("the floor")
    errors = cp.hstack(variables) - start - np.arange(len(wishes))
    solver = cvxc.compile(cp.Problem(cp.Minimize(cp.sum(cp.square(errors))), [floor]))
    solution = solver.solve(**{"start (m)": -1.0})
    assert list(solution.values) == legal
    assert [solution[v] for v in variables] == pytest.approx([1, *range(len(wishes) - 1)], abs=1e-5)
    assert solution["Δu"] == solution["Delta_u"]
    assert solution.duals["the floor"] == solution.duals["the_floor"] == solution.duals[floor] == pytest.approx(4)


def test_the_same_problem_gives_the_same_text_without_names():
    def build():
        x, y, p = cp.Variable(), cp.Variable(name="x1"), cp.Parameter()
        return cp.Problem(cp.Minimize(cp.abs(x - p) + cp.abs(y)))

    assert cvxc.export(build()) == cvxc.export(build())
    assert "minimize abs(x2 - p1) + abs(x1)" in cvxc.export(build())


def test_values_become_defaults_on_request():
    D = cp.Parameter((2, 2), name="D", diag=True, value=np.diag([1.0, 2.0]))
    b, x = cp.Parameter(2, name="b"), cp.Variable(2)
    problem = cp.Problem(cp.Minimize(0), [D @ x == b])
    assert cvxc.export(problem).startswith("parameter D(2, 2) diag\n")
    assert cvxc.export(problem, defaults=True).startswith("parameter D(2, 2) diag = diag([1, 2])\nparameter b(2)\n")


def test_large_constants_keep_their_structure_and_appear_once():
    n = 300
    x = cp.Variable(n, name="x")
    band = scipy.sparse.eye_array(n, k=1) + 2 * scipy.sparse.eye_array(n)
    limits = [band @ x <= np.ones(n), band.toarray() @ x >= 0]
    text = cvxc.export(cp.Problem(cp.Minimize(cp.sum(3 * np.eye(n) @ x)), limits))
    assert text.count("coo(") == 1
    assert "3 * eye(300) @ x" in text
    assert "c1 @ x <= ones(300)" in text
    assert max(map(len, text.splitlines())) <= 120


def test_shared_subexpressions_are_written_once():
    state = x = cp.Variable(name="x")
    for _ in range(10):
        state = 0.5 * state + 0.25 * state
    assert len(cvxc.export(cp.Problem(cp.Minimize(cp.abs(state - 1)), [x <= 9]))) < 600


x, X = cp.Variable(2, name="x"), cp.Variable((2, 2), name="X")
REFUSED = {
    r"log_sum_exp, in `log_sum_exp\(x.*exponential cone": (cp.log_sum_exp(x), []),
    r"exp, in `exp\(x\)`.*exponential cone": (cp.sum(cp.exp(x)), []),
    "sigma_max.*semidefinite cone": (cp.norm(X), []),
    "cummax.*no such atom": (cp.sum(cp.cummax(x)), []),
    "PSD, in `X": (0, [X >> 0]),
    "ExpCone": (0, [cp.ExpCone(x[0], x[1], 1)]),
    "variable n: it is integer": (cp.Variable(name="n", integer=True), []),
    "variable on: it is boolean": (cp.sum(cp.Variable(2, name="on", boolean=[(0,)])), []),
    "variable S: it is PSD": (cp.trace(cp.Variable((2, 2), name="S", PSD=True)), []),
    "parameter z: it is complex": (cp.abs(x[0] - cp.Parameter(name="z", complex=True)), []),
    "parameter N is NSD": (-cp.quad_form(x, cp.Parameter((2, 2), name="N", NSD=True)), []),
    "constant.*complex": (cp.abs(x[0] - 1j), []),
    "constant.*NaN": (x[0], [x >= np.array([0, np.nan])]),
    "exponent": (cp.power(x[0], cp.Parameter()), []),
    r"(?s)not DCP.*sqrt\(x\[0\]\)": (cp.sqrt(x[0]), []),
    "no variables": (1, []),
}


@pytest.mark.parametrize("message", REFUSED)
@pytest.mark.parametrize("action", [cvxc.export, cvxc.compile])
def test_what_cannot_be_exported_is_refused_by_name(action, message):
    cost, constraints = REFUSED[message]
    with pytest.raises(cvxc.ExportError, match=message):
        action(cp.Problem(cp.Minimize(cost), constraints))
