import cvxpy as cp

from cvxc import cpg  # in place of: from cvxpygen import cpg

b = cp.Parameter(2, name="b")
x = cp.Variable(2, name="x")
problem = cp.Problem(cp.Minimize(cp.sum_squares(x - b)), [x >= 0])
cpg.generate_code(problem, code_dir="nearest")

from nearest.cpg_solver import cpg_solve  # noqa: E402

problem.register_solve("CPG", cpg_solve)
b.value = [3, -2]
value = problem.solve(method="CPG", updated_params=["b"])
print(problem.status, round(value, 3))  # optimal 4.0
