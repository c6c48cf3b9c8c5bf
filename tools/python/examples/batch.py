import numpy as np

import cvxc

solver = cvxc.compile("""
    dim n = 3
    parameter target(n)
    parameter limit pos
    variable x(n)
    minimize sum_squares(x - target)
    subject to
      budget: norm1(x) <= limit
""")
solver.settings.tolerance = 1e-9
solver.set(target=[3, 1, 0])

batch = solver.solve_batch(limit=np.linspace(1, 3, 1000))
print(batch, batch["x"].shape)  # <Batch: 1000 of 1000 solved> (1000, 3)
print(batch.duals["budget"][0].round(3))  # 4.0
