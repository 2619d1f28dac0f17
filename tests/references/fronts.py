"""Fronts, by explicit finite volumes in what is stored."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import interpn

Array = NDArray[np.float64]
Curve = Callable[[Array], Array]


def march(storage: Curve, potential: Curve, start: float, wall: float, length: float, end: float, cells: int,
          dimension: int = 1) -> tuple[Array, Array, float]:
    """The centres, u and the amount taken in, with a wall at 0 on each axis and insulation at the other end."""
    values = np.sort(start + (wall - start) * np.linspace(0, 1, 20001) ** 2)
    stored, drives = storage(values), potential(values)
    width = length / cells
    steps = int(end * (np.diff(drives) / np.maximum(np.diff(stored), 1e-13)).max() * 3.2 * dimension / width ** 2) + 1
    first = storage(np.full((cells,) * dimension, float(start)))
    state = first.copy()
    for _ in range(steps):
        drive = np.interp(state, stored, drives)
        for axis in range(dimension):
            ghost = 2 * potential(np.array(wall)) - drive.take([0], axis)
            state += end / steps / width ** 2 * np.diff(drive, 2, axis, ghost, drive.take([-1], axis))
    return (np.arange(cells) + 0.5) * width, np.interp(state, stored, values), float((state - first).sum() * width)


def latent(half: float) -> Curve:
    """A capacity of 1, and a heat of 1 within `half` of 0."""
    return lambda u: np.asarray(u + np.clip(u / half, -1, 1) / 2)


def same(u: Array) -> Array:
    return u


if __name__ == "__main__":
    for count in (200, 400):
        x, u, amount = march(same, lambda u: np.exp(8 * (u - 1)) / 8, 0, 1, 1, 0.5, count)
        print("wetting", np.interp([0.2, 0.39], x, u), amount)
        # The amount grows as the root of the time, so the influx at t = 1 is half of it.
        print("Langmuir", march(lambda u: 0.4 * u + 5000 * u / (1 + 100 * u), same, 0, 1, 0.6, 1, count // 4)[2] / 2)
        print("Freundlich", march(lambda u: 0.35 * u + 2 * u ** 0.6, same, 0, 1, 4, 1, count)[2] / 2)
        x, u, _ = march(latent(0.01), same, -0.5, 1, 1, 0.1, count)
        print("melting", np.interp([0.05, 0.2, 0.5], x, u))
        x, u, _ = march(latent(0.02), same, 0.3, -1, 1, 0.05, count // 4, 2)
        print("freezing", interpn((x, x), u, [(0.1, 0.1), (0.25, 0.25), (0.35, 0.35), (0.5, 0.5), (0.2, 0.8)]))
