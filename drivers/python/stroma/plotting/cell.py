"""One Lagrange cell of a VTK file. Points of the plane are complex numbers."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

Array = NDArray[np.float64]
Points = NDArray[np.complex128]


def modes(points: Array, count: int) -> Array:
    """The Chebyshev polynomials, with a row for each point."""
    return np.asarray(chebyshev.chebvander(points, count - 1))  # type: ignore[no-untyped-call]


@cache
def to_chebyshev(order: int) -> Array:
    return np.asarray(np.linalg.inv(modes(np.linspace(-1, 1, order + 1), order + 1)))


def series_of(nodal: Points) -> Points:
    change = to_chebyshev(len(nodal) - 1)
    return np.asarray(change @ nodal @ change.T)


def evaluate(series: Points, s: Array, t: Array) -> Points:
    rows, columns = (modes(at, size) for at, size in zip((s, t), series.shape))
    return np.asarray(((rows @ series) * columns).sum(axis=1))


def along(side: int, positions: Array) -> tuple[Array, Array]:
    """The parameters of side 0 to 3: left, right, bottom, top. They run with the cell on their left."""
    end = np.full_like(positions, 1 if side % 2 else -1)
    run = positions if side in (1, 2) else -positions
    return (end, run) if side < 2 else (run, end)


@dataclass
class Cell:
    """The arrays are on equidistant nodes of the parameters s and t, both from -1 to 1."""

    element: tuple[int, int]
    region: int
    boundaries: tuple[int, ...]  # of each side; -1 inside the domain
    points: Points
    values: Array
    gradients: Points

    @cached_property
    def _map(self) -> Points:
        """Relative to the first corner. A straight cell keeps only its corners, and so all their digits."""
        offsets = self.points - self.points[0, 0]
        corners = series_of(offsets[::len(offsets) - 1, ::len(offsets) - 1])
        line = modes(np.linspace(-1, 1, len(offsets)), 2)
        is_straight = np.abs(line @ corners @ line.T - offsets).max() <= 4e-15 * np.abs(self.points).max()
        return corners if is_straight else series_of(offsets)

    @cached_property
    def widths(self) -> tuple[float, float]:
        middle = len(self.points) // 2
        across = self.points[-1, middle] - self.points[0, middle], self.points[middle, -1] - self.points[middle, 0]
        return float(abs(across[0])), float(abs(across[1]))

    def point(self, s: Array, t: Array) -> Points:
        return np.asarray(self.points[0, 0] + evaluate(self._map, s, t))

    def tangent(self, axis: int, s: Array, t: Array) -> Points:
        return evaluate(chebyshev.chebder(self._map, axis=axis), s, t)  # type: ignore[no-untyped-call]

    def gradient(self, s: Array, t: Array) -> Points:
        return evaluate(series_of(self.gradients), s, t)

    def values_at(self, targets: Points) -> Array:
        """By Newton's method on the map; NaN outside the cell."""
        offsets = targets - self.points[0, 0]
        s, t = np.zeros((2, len(targets)))
        for _ in range(12):
            miss = offsets - evaluate(self._map, s, t)
            ds, dt = self.tangent(0, s, t), self.tangent(1, s, t)
            with np.errstate(all="ignore"):
                steps = np.nan_to_num(np.imag([miss.conj() * dt, ds.conj() * miss]) / np.imag(ds.conj() * dt), nan=9)
            before = np.array([s, t])
            s, t = np.clip(before + steps, -1, 1)
            if np.abs([s, t] - before).max() < 1e-13:
                break
        slack = 8e-16 * np.abs(self.points).max() + (1e-11 * max(self.widths) if len(self._map) > 2 else 0)
        is_inside = np.abs(offsets - evaluate(self._map, s, t)) <= slack
        return np.where(is_inside, evaluate(series_of(self.values.astype(complex)), s, t).real, np.nan)
