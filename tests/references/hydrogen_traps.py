"""What leaves the membrane of inputs/hydrogen_traps.yaml at its End, by Chebyshev's collocation and Radau's steps."""

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

WIDTH, DIFFUSION, ENTRY, TRAPS, CAPTURE, RELEASE, END = 1e-3, 7e-9, 0.5, 2, 0.5, 0.05, 150


def outflow(degree: int) -> float:
    x = WIDTH * (1 - np.cos(np.pi * np.arange(degree + 1) / degree)) / 2
    weights = np.r_[2, np.ones(degree - 1), 2] * (-1.0) ** np.arange(degree + 1)
    slope = np.outer(weights, 1 / weights) / (x[:, None] - x + np.eye(degree + 1))
    slope -= np.diag(slope.sum(axis=1))

    def rates(_: float, state: NDArray[np.float64]) -> NDArray[np.float64]:
        free, held = np.split(state, 2)
        uptake = CAPTURE * free * (TRAPS - held) - RELEASE * held
        return np.concatenate([DIFFUSION * (slope @ slope @ np.r_[ENTRY, free, 0])[1:-1] - uptake, uptake])

    last = solve_ivp(rates, (0, END), np.zeros(2 * degree - 2), "Radau", rtol=1e-8, atol=1e-10).y[:, -1]
    return float(-DIFFUSION * slope[-1] @ np.r_[ENTRY, last[:degree - 1], 0])


if __name__ == "__main__":
    for count in (24, 32):
        print(count, outflow(count))
