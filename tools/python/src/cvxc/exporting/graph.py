"""Walks a problem's expressions, without recursion, and refuses those that a spec cannot express."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import cvxpy as cp

from cvxc.exporting import atoms
from cvxc.exporting.atoms import Node, kind, refuse


class Graph:
    """The nodes under some roots."""

    def __init__(self, roots: Iterable[Node]) -> None:
        self.nodes: list[Node] = []  # each once, after its operands
        self.uses: Counter[int] = Counter()  # by id(node)
        stack = [(root, False) for root in reversed(list(roots))]
        while stack:
            node, is_finished = stack.pop()
            if is_finished:
                self.nodes.append(node)
                continue
            self.uses[id(node)] += 1
            if self.uses[id(node)] == 1:
                stack.append((node, True))
                stack.extend((operand, False) for operand in reversed(_operands(node)))

    def leaves(self, of_type: type[cp.Variable | cp.Parameter]) -> list[Any]:
        """The variables or the parameters, in the order in which they were made."""
        by_id = {node.id: node for node in self.nodes if isinstance(node, of_type)}
        return [by_id[key] for key in sorted(by_id)]

    def assumed_psd(self) -> set[int]:
        """The ids of the parameters that the user has vouched for with `psd_wrap` or `assume_PSD`."""
        wrapped = (node.args[0] for node in self.nodes if kind(node) == "psd_wrap")
        return {node.id for node in wrapped if isinstance(node, cp.Parameter)}


def _operands(node: Node) -> list[Node]:
    if isinstance(node, cp.Variable):
        return [bound for bound in node.bounds or () if isinstance(bound, cp.Expression)]
    if isinstance(node, cp.Parameter | cp.Constant):
        return []
    name = kind(node)
    if name not in atoms.RULES:
        if node.variables() or node.parameters():
            raise refuse(node, atoms.NEEDS.get(name, "the spec language has no such atom"))
        return []  # it is written as its value
    if name in atoms.WITHOUT_VARIABLES and node.variables():
        raise refuse(node, atoms.NEEDS.get(name, "it is not convex, so it takes only constants and parameters"))
    if name == "huber":
        return [*node.args, node.M]
    return [*node.args, node.p] if name in ("Power", "PowerApprox") else list(node.args)
