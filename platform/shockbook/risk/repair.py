"""The nearest valid correlation matrix, by the Newton method of Qi and Sun."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shockbook import display
from shockbook.errors import BadInput
from shockbook.market import Floats

__all__ = ["nearest_correlation", "read_correlations", "root_of"]

_TOLERANCE = 1e-9
_MOST_STEPS = 200


class Repair(NamedTuple):
    matrix: Floats
    """Symmetric and positive semi-definite, with ones on the diagonal."""
    distance: float
    """The Frobenius norm of the change. Zero if the matrix was valid."""
    largest_change: float
    pair: tuple[int, int]
    """The row and column of the largest change."""

    def describe(self, names: Sequence[str]) -> str:
        first, second = (names[index] for index in self.pair)
        return (
            "These correlations cannot all hold, so the nearest valid matrix is used. It lies "
            f"{display.number(self.distance)} away; the largest change is "
            f"{display.number(self.largest_change, signed=True)}, between {first} and {second}."
        )

    def sizes(self) -> dict[str, float]:
        # The pair is left to `describe`: where changes tie, rounding picks it, and replay compares this.
        return {"distance": self.distance, "largest_change": abs(self.largest_change)}


def nearest_correlation(matrix: ArrayLike, floor: float = 0.0) -> Repair:
    """The correlation matrix nearest to `matrix` in the Frobenius norm, with no eigenvalue under `floor`.

    The answer is (G + diag y)+, the positive part, for the y that gives it a unit diagonal. Newton's method
    finds y in a handful of eigendecompositions, where alternating projections take tens or hundreds.
    """
    given = np.array(matrix, dtype=np.float64)
    if given.ndim != 2 or given.shape[0] != given.shape[1] or not given.size or not np.isfinite(given).all():
        raise BadInput("A correlation matrix must be square, with a finite number in every cell.")
    identity = np.eye(len(given))
    result = (given + given.T) / 2
    np.fill_diagonal(result, 1.0)
    try:
        np.linalg.cholesky(result + (1e-12 * len(given) - floor) * identity)
    except np.linalg.LinAlgError:
        root = _newton((result - floor * identity) / (1 - floor))
        root /= np.linalg.norm(root, axis=1, keepdims=True)
        result = np.clip((1 - floor) * (root @ root.T), -1, 1)
        np.fill_diagonal(result, 1.0)
    change = result - given
    row, column = sorted(map(int, np.unravel_index(np.abs(change).argmax(), change.shape)))
    return Repair(result, float(np.linalg.norm(change)), float(change[row, column]), (row, column))


def read_correlations(names: Sequence[str], rows: Sequence[Sequence[float]]) -> Floats:
    """A user's matrix, whole or as its lower triangle. A cell that no repair should guess at is an error."""
    count = len(names)
    if len(rows) != count:
        raise BadInput(f"There are {count} factors and {len(rows)} rows of correlations. Give one for each.")
    matrix = np.zeros((count, count))
    triangle = len(rows[0]) == 1
    for index, (name, row) in enumerate(zip(names, rows, strict=True)):
        if len(row) != (wanted := index + 1 if triangle else count):
            raise BadInput(f"The row of {name} has {len(row)} correlations, and needs {wanted}.")
        matrix[index, : len(row)] = row
    if triangle:
        matrix += np.tril(matrix, -1).T
    for index in np.flatnonzero(np.abs(np.diag(matrix) - 1) > 1e-9).tolist():
        raise BadInput(
            f"The correlation of {names[index]} with itself must be 1, not {matrix[index, index]:g}."
        )
    for wrong, why in (
        (~(np.abs(matrix) <= 1 + 1e-9), "It must lie within -1 and 1."),
        (np.abs(matrix - matrix.T) > 1e-9, "The other way round it differs. Make them agree."),
    ):
        for i, j in np.argwhere(wrong):
            raise BadInput(f"The correlation of {names[i]} with {names[j]} is {matrix[i, j]:g}. {why}")
    return matrix


def root_of(correlation: Floats) -> Floats:
    """R with R' R equal to a positive semi-definite matrix."""
    values, vectors = np.linalg.eigh(correlation)
    root: Floats = (vectors * np.sqrt(np.maximum(values, 0))).T
    return root


def _newton(target: Floats) -> Floats:
    """A root of the answer. It minimises the dual, |(G + diag y)+|^2 / 2 - sum y, which is convex."""

    def at(y: Floats) -> tuple[float, Floats, Floats, Floats]:
        values, vectors = np.linalg.eigh(target + np.diag(y))
        positive = np.maximum(values, 0)
        return positive @ positive / 2 - y.sum(), vectors**2 @ positive - 1, values, vectors

    y = np.zeros(len(target))
    dual, gradient, values, vectors = at(y)
    for _ in range(_MOST_STEPS):
        size = np.linalg.norm(gradient)
        if np.abs(gradient).max() < _TOLERANCE:
            root: Floats = vectors[:, values > 0] * np.sqrt(values[values > 0])
            return root
        direction = _direction(values, vectors, gradient)
        for length in 0.5 ** np.arange(30):
            trial = at(y + length * direction)
            # Near the answer the dual's fall is lost in rounding, and the gradient is the better guide.
            if trial[0] <= dual + 1e-4 * length * gradient @ direction or np.linalg.norm(trial[1]) < size / 2:
                break
        y = y + length * direction
        dual, gradient, values, vectors = trial
    raise BadInput("No valid correlation matrix was found near this one. Check that it lies within -1 and 1.")


def _direction(values: Floats, vectors: Floats, gradient: Floats) -> Floats:
    """Solve V d = -gradient by preconditioned conjugate gradients, where V d = diag(P (O * P' D P) P').

    O is 1 between positive eigenvalues, 0 between the others, and a / (a - b) across. Only its blocks that
    touch the smaller of the two sets are formed, since V with O and V with 1 - O add up to the identity.
    """
    positive = values > 0
    flipped = positive.sum() > len(values) / 2
    few = ~positive if flipped else positive
    ordered = np.hstack([vectors[:, few], vectors[:, ~few]])
    near = np.ascontiguousarray(ordered[:, : few.sum()])
    across = values[few, None] / (values[few, None] - values[None, ~few])
    weights = np.hstack([np.ones((len(across), len(across))), 2 * across])
    size = float(np.linalg.norm(gradient))
    ridge = min(1e-6, size)

    def times(d: Floats) -> Floats:
        part = np.einsum("ij,ij->i", near @ (weights * ((near.T * d) @ ordered)), ordered)
        product: Floats = (d - part if flipped else part) + ridge * d
        return product

    diagonal = np.einsum("ij,ij->i", near**2 @ weights, ordered**2)
    diagonal = np.maximum(1 - diagonal if flipped else diagonal, 1e-8)
    direction, residual = np.zeros(len(values)), -gradient
    search = residual / diagonal
    fit = residual @ search
    for _ in range(200):
        image = times(search)
        length = fit / (search @ image)
        direction, residual = direction + length * search, residual - length * image
        if np.linalg.norm(residual) <= max(min(1e-2, size) * size, _TOLERANCE / 10):
            break
        fit, last = residual @ (residual / diagonal), fit
        search = residual / diagonal + fit / last * search
    return direction
