"""Translates a CVXPY problem into a spec.

`graph` finds the problem's parts and refuses what is unsupported, and `names` makes their names legal. Then `leaves`
declares them, `expressions` writes each node by its rule in `atoms`, and `problem` puts the statements together.
"""

from cvxc.exporting.leaves import current_value
from cvxc.exporting.problem import Exported, translate

__all__ = ["Exported", "current_value", "translate"]
