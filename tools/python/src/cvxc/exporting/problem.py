"""Puts a spec together from a problem's declarations, objective and constraints."""

import re
from dataclasses import dataclass

import cvxpy as cp

from cvxc.arrays import Aliases
from cvxc.errors import ExportError
from cvxc.exporting import leaves
from cvxc.exporting.atoms import Node, kind, refuse
from cvxc.exporting.expressions import Writer
from cvxc.exporting.graph import Graph
from cvxc.exporting.names import Namespace, aliases
from cvxc.exporting.syntax import call, wrap

AGAINST_ZERO = {"Zero": "==", "NonNeg": ">=", "NonPos": "<="}
CONSTRAINTS = ("Equality", "Inequality", "SOC", *AGAINST_ZERO)


@dataclass(frozen=True)
class Dual:
    """One of a constraint's dual variables."""

    variable: Node
    is_column: bool = False  # CVXPY gives this vector a second axis


@dataclass(frozen=True)
class Exported:
    """A spec, and the CVXPY objects that its names stand for."""

    text: str
    parameters: dict[str, Node]
    variables: dict[str, Node]
    constraints: list[Node]
    duals: dict[str, Dual]
    aliases: Aliases
    dual_aliases: Aliases


def translate(problem: cp.Problem, *, defaults: bool = False) -> Exported:
    """Writes the spec. Whether it follows the rules of convexity is for the generator to say."""
    if not isinstance(problem, cp.Problem):
        raise TypeError(f"expected a CVXPY problem, not {kind(problem)}")
    for constraint in problem.constraints:
        if kind(constraint) not in CONSTRAINTS:
            raise refuse(constraint, "a spec has only equalities, inequalities and second-order cones")
    graph = Graph([problem.objective.expr, *(side for c in problem.constraints for side in c.args)])
    if not graph.leaves(cp.Variable):
        raise ExportError("cannot export a problem that has no variables")

    # A name hides the function of that name. Only a draft shows which functions the spec calls.
    draft = _Draft(problem, graph, set(), defaults)
    if draft.functions().intersection(draft.declared()):
        draft = _Draft(problem, graph, draft.functions(), defaults)
    return draft.exported()


class _Draft:
    """A spec's statements, under one choice of names."""

    def __init__(self, problem: cp.Problem, graph: Graph, functions: set[str], defaults: bool) -> None:
        self._parameters, self._variables = graph.leaves(cp.Parameter), graph.leaves(cp.Variable)
        self._namespace = Namespace(functions)
        self._names = _name_leaves(self._parameters + self._variables, self._namespace)
        self._labels = Namespace()
        self._label_wishes, self._label_of = _name_constraints(problem.constraints, self._labels)
        self._constraints = list({c.id: c for c in problem.constraints}.values())
        self._duals: dict[str, Dual] = {}

        assumed_psd = graph.assumed_psd()
        self._parameter_lines = [
            leaves.declare_parameter(p, self._names[p.id], is_assumed_psd=p.id in assumed_psd, with_default=defaults)
            for p in self._parameters
        ]
        self._variable_lines = [
            line for v in self._variables for line in leaves.declare_variable(v, self._names[v.id], self._namespace)
        ]
        self._write = Writer(graph, self._names, self._namespace)
        self._objective = f"{problem.objective.NAME} {self._write(problem.objective.expr)}"
        self._relations = [line for c in self._constraints for line in self._constrain(c)]
        self._relations += [line for v in self._variables for line in leaves.bounds(v, self._write)]

    def declared(self) -> set[str]:
        return {re.split(r"\W", line)[1] for line in self._parameter_lines + self._variable_lines + self._write.lets}

    def functions(self) -> set[str]:
        declarations = self._parameter_lines + self._variable_lines
        tails = [re.sub(r"^\w+ \w+", "", line) for line in declarations]
        text = "\n".join([*tails, *self._write.lets, self._objective, *self._relations])
        return set(re.findall(r"\b([a-z]\w*)\(", text))

    def exported(self) -> Exported:
        paragraphs = [
            [wrap(line) for line in lines]
            for lines in (self._parameter_lines, self._variable_lines, self._write.lets, [self._objective])
        ]
        if self._relations:
            paragraphs.append(["subject to", *(wrap(line, "  ") for line in self._relations)])
        originals = {leaf.id: leaf.name() for leaf in self._parameters + self._variables}
        return Exported(
            text="\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n",
            parameters={self._names[p.id]: p for p in self._parameters},
            variables={self._names[v.id]: v for v in self._variables},
            constraints=self._constraints,
            duals=self._duals,
            aliases=aliases(originals, self._names),
            dual_aliases=aliases(self._label_wishes, self._label_of),
        )

    def _constrain(self, constraint: Node) -> list[str]:
        label, name = self._label_of[constraint.id], kind(constraint)
        self._duals[label] = Dual(constraint.dual_variables[0])
        if name == "SOC":
            return self._cone(constraint, label)
        if name in AGAINST_ZERO:
            return [f"{label}: {self._write(constraint.args[0])} {AGAINST_ZERO[name]} 0"]
        left, right = map(self._write, constraint.args)
        if name == "Equality":  # the order of the sides sets the dual's sign
            return [f"{label}: {left} == {right}"]
        is_reversed = constraint.args[0].is_constant() and not constraint.args[1].is_constant()
        return [f"{label}: {right} >= {left}" if is_reversed else f"{label}: {left} <= {right}"]

    def _cone(self, constraint: Node, label: str) -> list[str]:
        """CVXPY gives the vector of `SOC(t, x)` a dual too. That is the dual of `copy == x`, even at the cone's tip."""
        t, x = constraint.args
        copy, copy_label = self._namespace.claim(f"{label}_vector"), self._labels.claim(f"{label}_vector")
        self._variable_lines.append(f"variable {copy}{leaves.declared_shape(x.shape)}")
        self._duals[copy_label] = Dual(constraint.dual_variables[1], is_column=x.ndim == 1)
        norm = call("norm", copy, axis=constraint.axis if x.ndim == 2 else None)
        return [f"{label}: {norm} <= {self._write(t)}", f"{copy_label}: {copy} == {self._write(x)}"]


def _name_leaves(nodes: list[Node], namespace: Namespace) -> dict[int, str]:
    """CVXPY's automatic names hold a global count. Ours do not, so the same problem always gives the same spec."""
    names = namespace.claim_all({n.id: n.name() for n in nodes if n.name() not in (f"var{n.id}", f"param{n.id}")})
    for node in nodes:
        if node.id not in names:
            names[node.id] = namespace.numbered("x" if isinstance(node, cp.Variable) else "p")
    return names


def _name_constraints(constraints: list[Node], namespace: Namespace) -> tuple[dict[int, str], dict[int, str]]:
    """The user's labels, and those of the spec, by id. With no label, constraint k is `dk`, as in CVXPYgen."""
    wishes = {c.id: c.label for c in constraints if c.label}
    labels = namespace.claim_all(wishes)
    for position, constraint in enumerate(constraints):
        if constraint.id not in labels:
            labels[constraint.id] = namespace.claim(f"d{position}")
    return wishes, labels
