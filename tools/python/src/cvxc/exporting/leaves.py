"""Declares parameters and variables, with their attributes."""

from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse

from cvxc.arrays import Array, Shape
from cvxc.errors import ExportError
from cvxc.exporting.atoms import Node, kind
from cvxc.exporting.expressions import Writer, checked
from cvxc.exporting.names import Namespace
from cvxc.exporting.syntax import Term, call, dimensions, literal, product

COMPLEX = dict.fromkeys(["complex", "imag", "hermitian"], "a spec has real numbers only")
UNSUPPORTED_IN_VARIABLES = {
    **COMPLEX,
    **dict.fromkeys(["boolean", "integer"], "the solvers have no integer variables"),
    **dict.fromkeys(["PSD", "NSD"], "that needs a semidefinite cone"),
}


def current_value(parameter: Node) -> Any:
    """A parameter's value or None, less the slight breaches of its attributes that CVXPY lets pass."""
    attributes = parameter.attributes
    value = parameter.value if parameter.sparse_idx is None else parameter.value_sparse
    if value is None:
        return None
    if attributes["diag"] and parameter.ndim == 2:
        value = value.diagonal()
    if attributes["nonneg"]:
        return value.maximum(0) if scipy.sparse.issparse(value) else np.maximum(value, 0)
    if attributes["nonpos"]:
        return value.minimum(0) if scipy.sparse.issparse(value) else np.minimum(value, 0)
    return value


def declare_parameter(parameter: Node, name: str, *, is_assumed_psd: bool, with_default: bool) -> str:
    _reject(parameter, COMPLEX)
    if parameter.ndim > 3:
        raise ExportError(f"cannot export parameter {parameter.name()}: it has more than three axes")
    words = [f"parameter {name}{declared_shape(parameter.shape)}", *_parameter_words(parameter, is_assumed_psd)]
    if parameter.sparse_idx is not None:
        words.append(call("sparse", _mask(parameter)).text)
    if with_default and (value := current_value(parameter)) is not None:
        term = literal(checked(value, f"the value of parameter {parameter.name()}"))
        words.append(f"= {call('diag', term) if np.ndim(value) < parameter.ndim else term}")
    return " ".join(words)


def declare_variable(variable: Node, name: str, namespace: Namespace) -> list[str]:
    """A variable with a structure that specs lack becomes an output, made from a vector of its free entries."""
    _reject(variable, UNSUPPORTED_IN_VARIABLES)
    sign = " nonneg" * variable.is_nonneg() or " nonpos" * variable.is_nonpos()
    sources = _sources(variable)
    if sources is None and variable.ndim <= 2:
        return [f"variable {name}{declared_shape(variable.shape)}{sign}"]
    free = Term(namespace.claim(f"{name}_entries"))
    count, entries = variable.size, free
    if sources is not None:
        count, (rows,) = sources.max() + 1, np.nonzero(sources >= 0)
        spread = scipy.sparse.coo_array((np.ones(rows.size), (rows, sources[rows])), (variable.size, count))
        entries = product(literal(spread), "@", free)
    return [
        f"variable {free}({count}){sign}",
        f"output {name} = {call('reshape', entries, dimensions(variable.shape))}",
    ]


def bounds(variable: Node, write: Writer) -> list[str]:
    """The constraints that a variable's attributes imply, and its declaration does not."""
    name = write(variable)
    relations = [f"{name} <= 0"] if variable.is_nonneg() and variable.is_nonpos() else []
    for bound, relation, absent in zip(variable.bounds or (), (">=", "<="), (-np.inf, np.inf), strict=False):
        if isinstance(bound, cp.Expression):
            relations.append(f"{name} {relation} {write(bound)}")
            continue
        array = bound.toarray() if scipy.sparse.issparse(bound) else np.asarray(bound)
        if (array != absent).any():
            is_uniform = (array == array.flat[0]).all()
            relations.append(f"{name} {relation} {write.constant(array.flat[0] if is_uniform else array)}")
    return relations


def _reject(leaf: Node, reasons: dict[str, str]) -> None:
    for attribute, reason in reasons.items():
        if leaf.attributes[attribute] is not False and leaf.attributes[attribute] is not None:
            raise ExportError(f"cannot export {kind(leaf).lower()} {leaf.name()}: it is {attribute}, and {reason}")


def declared_shape(shape: Shape) -> str:
    return f"({', '.join(map(str, shape))})" if shape else ""


def _parameter_words(parameter: Node, is_assumed_psd: bool) -> list[str]:
    has = parameter.attributes
    is_psd = has["PSD"] or is_assumed_psd
    signs = {
        "pos": has["pos"],
        "nonneg": parameter.is_nonneg() or (has["diag"] and is_psd),
        "nonpos": parameter.is_nonpos(),
    }
    structures = {"diag": has["diag"], "psd": is_psd, "symmetric": has["symmetric"] or has["NSD"]}
    return [word for choices in (signs, structures) for word in [w for w in choices if choices[w]][:1]]


def _mask(parameter: Node) -> Term:
    """With three axes, the matrices share one mask: the union of their patterns."""
    index, shape = parameter.sparse_idx[-2:], parameter.shape[-2:]
    return literal(scipy.sparse.coo_array((np.ones(len(index[0])), index), shape) != 0)


def _sources(variable: Node) -> Array | None:
    """For each entry, column by column, the free entry that it equals, or -1 for a zero. None if all are free."""
    has = variable.attributes
    if has["symmetric"]:
        positions = np.arange(variable.size).reshape(variable.shape, order="F")
        return np.unique(np.minimum(positions, positions.mT).ravel("F"), return_inverse=True)[1]
    is_free = np.zeros(variable.shape, bool)
    if has["diag"]:
        is_free |= np.eye(variable.shape[-1], dtype=bool)
    elif variable.sparse_idx is not None:
        is_free[variable.sparse_idx] = True
    else:
        return None
    flat = is_free.ravel("F")
    return np.where(flat, flat.cumsum() - 1, -1)
