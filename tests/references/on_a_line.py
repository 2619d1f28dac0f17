"""Steady systems in one dimension, by finite volumes with Scharfetter and Gummel's fluxes, and Richardson's limit."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_banded
from scipy.special import exprel

Array = NDArray[np.float64]


def newton(residual: Callable[[Array], Array], u: Array) -> Array:
    """u has a row for each node, and the equations of a node use only its neighbours."""
    reach = 2 * u.shape[1] - 1
    for _ in range(200):
        miss = residual(u).ravel()
        band = np.zeros((2 * reach + 1, u.size))
        for first in range(2 * reach + 1):
            columns = np.arange(first, u.size, 2 * reach + 1)
            nudge = np.zeros(u.size)
            nudge[columns] = 1e-7
            change = (residual(u + nudge.reshape(u.shape)).ravel() - miss) / 1e-7
            for offset in range(-reach, reach + 1):
                kept = columns[(columns + offset >= 0) & (columns + offset < u.size)]
                band[reach + offset, kept] = change[kept + offset]
        rows = np.clip(np.arange(u.size) + np.arange(-reach, reach + 1)[:, None], 0, u.size - 1)
        sizes = np.zeros(u.size)
        np.maximum.at(sizes, rows, np.abs(band))
        step = solve_banded((reach, reach), band / sizes[rows], -miss / sizes).reshape(u.shape)
        u = u + np.sign(step) * np.log1p(np.abs(step))
        if np.abs(step).max() < 1e-9:
            return u
    raise RuntimeError("Newton's method has not converged.")


def flux(x: Array, level: Array, potential: Array) -> Array:
    """exp(level + potential) times the slope of the level, between each two nodes."""
    return np.asarray(np.exp(level + potential)[:-1] * np.expm1(np.diff(level)) / exprel(-np.diff(potential))
                      / np.diff(x))


def balances(x: Array, fluxes: list[Array], sources: list[Array]) -> Array:
    volumes = np.diff(np.r_[x[0], (x[1:] + x[:-1]) / 2, x[-1]])
    return np.column_stack([np.diff(np.r_[0, f, 0]) + volumes * s for f, s in zip(fluxes, sources)])


def graded(cells: int, steepness: float) -> Array:
    """From 0 to 1, and fine at both ends."""
    return np.asarray((1 + np.tanh(np.linspace(-steepness, steepness, cells + 1)) / np.tanh(steepness)) / 2)


def ions(cells: int, debye: float) -> float:
    """The current of inputs/double_layer.yaml."""
    x = graded(cells, 5)

    def residual(u: Array) -> Array:
        p, n, phi = u.T
        miss = balances(x, [flux(x, p, -phi), flux(x, n, phi), 2 * debye ** 2 * np.diff(phi) / np.diff(x)],
                        [0 * x, 0 * x, np.exp(p - phi) - np.exp(n + phi)])
        miss[0, ::2], miss[-1] = u[0, ::2] + 4, u[-1]
        return miss

    p, _, phi = newton(residual, np.outer(1 - x, [-4, 0, -4])).T
    return float(flux(x, p, -phi)[cells // 2])


def meeting(cells: int) -> float:
    """The influx of A, where it reacts with B at the rate 100 A B."""
    x = np.linspace(0, 1, cells + 1)

    def free(u: Array) -> Array:
        return balances(x, list(np.diff(u.T) / np.diff(x)), [-100 * u.prod(axis=1)] * 2)

    def residual(u: Array) -> Array:
        miss = free(u)
        miss[0, 0] = u[0, 0] - 1
        miss[-1, 1] += 2 * (1 - u[-1, 1])
        return miss

    return float(-free(newton(residual, np.column_stack([1 - x, x])))[0, 0])


def diode(cells: int, volts: float) -> float:
    """The current of inputs/diode.yaml."""
    x = np.r_[graded(cells // 2, 5), 1 + graded(cells // 2, 5)[1:]]
    doping, built = 1e6 * np.sign(x - 1), np.arcsinh(5e5)
    u = np.column_stack([np.arcsinh(doping / 2), 0 * x, 0 * x])

    def currents(u: Array) -> list[Array]:
        return [-flux(x, -u[:, 1], u[:, 0]), 0.4 * flux(x, u[:, 2], -u[:, 0])]

    for bias in np.linspace(0, volts / 0.025852, 21):
        def residual(u: Array) -> Array:
            n, p = np.exp(u[:, 0] - u[:, 1]), np.exp(u[:, 2] - u[:, 0])
            rate = np.expm1(u[:, 2] - u[:, 1]) / (30 * (n + p + 2))
            miss = balances(x, [1672 * np.diff(u[:, 0]) / np.diff(x), *currents(u)], [p - n + doping, rate, -rate])
            miss[0], miss[-1] = u[0] - [bias - built, bias, bias], u[-1] - [built, 0, 0]
            return miss

        u = newton(residual, u)
    return float(-sum(currents(u))[cells // 2])


def show(name: str, value: Callable[[int], float]) -> None:
    coarse, middle, fine = (value(cells) for cells in (1000, 2000, 4000))
    print(name, (4 * middle - coarse) / 3, (4 * fine - middle) / 3)


if __name__ == "__main__":
    for length in (1e-2, 1e-3):
        show(f"ions, lambda = {length}", lambda cells: ions(cells, length))
    show("species that meet", meeting)
    for applied in (-1, 0.4, 0.6):
        show(f"the diode at {applied} V", lambda cells: diode(cells, applied))
