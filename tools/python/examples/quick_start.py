import cvxpy as cp
import numpy as np

import cvxc

A = cp.Parameter((3, 2), name="A")
b = cp.Parameter(3, name="b")
x = cp.Variable(2, name="x")
problem = cp.Problem(cp.Minimize(cp.sum_squares(A @ x - b)), [x >= 0])

solver = cvxc.compile(problem)
solution = solver.solve(A=np.array([[1, 0], [0, 1], [1, 1]]), b=[2, -1, 1])
print(solution.status, solution["x"].round(3))  # solved [1.5 0. ]

print(cvxc.export(problem))  # the spec, for a firmware build
