"""Nonlinear reactions in a disk or a ball, by shooting from the centre."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

Rate = Callable[[float], float]


def shoot(g: Rate, dimension: int, start: float, value: float, slope: float, end: float) -> tuple[float, float]:
    """u and its slope at the radius `end`, where the Laplacian of u is g(u)."""
    path = solve_ivp(lambda r, y: [y[1], g(y[0]) - (dimension - 1) * y[1] / r], (start, end), [value, slope],
                     "DOP853", rtol=1e-12, atol=1e-80)
    return float(path.y[0, -1]), float(path.y[1, -1])


def pellet(depth: float) -> tuple[float, float]:
    """The Thiele modulus and the effectiveness, if u is exp(-depth) at the centre. The radius is the modulus."""
    def rates(r: float, y: list[float]) -> list[float]:  # of ln u, which cannot underflow
        used = -np.expm1(min(y[0], 0.1))
        return [y[1], np.exp(12 * used / (1 + 0.6 * used)) - y[1] ** 2 - 2 * y[1] / r]

    def surface(_: float, y: list[float]) -> float:
        return y[0]

    setattr(surface, "terminal", True)
    path = solve_ivp(rates, (1e-9, 10), [-depth, 0], "DOP853", events=surface, rtol=1e-12, atol=1e-13)
    return float(path.t[-1]), float(3 * path.y[1, -1] / path.t[-1])


def dead_core() -> float:
    """u(0.9) for g = 100 sqrt(u). Beyond the core it starts as (100/12)^2 times the distance to the fourth."""
    def value(core: float, radius: float) -> float:
        step = 1e-7
        return shoot(lambda u: 100 * abs(u) ** 0.5, 2, core + step, (25 / 3) ** 2 * step ** 4,
                     4 * (25 / 3) ** 2 * step ** 3, radius)[0]

    return value(brentq(lambda core: value(core, 1) - 1, 0.3, 0.9), 0.9)


if __name__ == "__main__":
    folds = [minimize_scalar(lambda d: sign * pellet(d)[0], bounds=span, method="bounded", options={"xatol": 1e-7}).x
             for sign, span in ((-1, (0.01, 0.5)), (1, (0.5, 20)))]
    print("the pellet's folds", [pellet(depth)[0] for depth in folds])
    for modulus, span in ((0.4, (1e-3, folds[0])), (0.4, folds), (0.4, (folds[1], 60)), (0.6, (folds[1], 60))):
        print("its effectiveness at", modulus, pellet(brentq(lambda d: pellet(d)[0] - modulus, *span))[1])
    print("the dead core", dead_core())
    print("the floating metal", brentq(lambda u: shoot(np.sinh, 2, 1, u, 1e-30, 2)[0] - 2, 1, 1.5))
