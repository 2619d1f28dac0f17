"""A disk in an insulating plane, in spheroidal coordinates, where its edge is regular; and a sphere in Stokes's flow.

With r^2 = (1 + s^2)(1 - t^2) and z = s t, the disk is s = 0, and u is a series of even Legendre polynomials in t.
"""

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.special import gammaln, roots_legendre

Array = NDArray[np.float64]


def basis(count: int) -> tuple[Array, Array, Array, Array]:
    """The degrees; Gauss's nodes and weights on (0, 1); and the orthonormal polynomials there."""
    degrees = 2.0 * np.arange(count)
    nodes, weights = roots_legendre(4 * count)
    t = (nodes + 1) / 2
    return degrees, t, weights / 2, legendre.legvander(t, 2 * count - 2)[:, ::2] * np.sqrt(2 * degrees + 1)


def current(kappa: complex, count: int) -> complex:
    """The influx over 4, where the Laplacian of u is kappa^2 u, and u = 1 on the disk."""
    degrees, t, weights, table = basis(count)
    values, vectors = np.linalg.eig(np.diag(degrees * (degrees + 1)) + kappa ** 2 * (table.T * weights * t * t) @ table)
    far = 2 + 16 / kappa.real
    # Riccati's equation for (1 + s^2) times the logarithmic slope of each mode, from far away to the disk.
    slopes = solve_ivp(lambda s, w: values + (kappa * s) ** 2 - w * w / (1 + s * s), (far, 0),
                       -np.sqrt((1 + far ** 2) * (values + (kappa * far) ** 2) / kappa ** 2 + 0j) * kappa,
                       "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    return complex(-np.pi / 2 * (vectors[0] * slopes * np.linalg.inv(vectors)[:, 0]).sum())


def after_step(time: float, count: int) -> float:
    """From its Laplace transform, on Weideman and Trefethen's parabola."""
    nodes = 12
    roots = np.sqrt(np.pi * nodes / 12 / time) * (1 + 3j / nodes * (np.arange(nodes) + 0.5))
    terms = [np.exp(root ** 2 * time) * current(root, count) * roots[0].real / root for root in roots]
    return float(2 / np.pi * 3 / nodes * np.real(sum(terms)))


def with_kinetics(count: int) -> float:
    """The influx, where that through the disk is 2 sinh((10 - u)/2)."""
    degrees, t, weights, table = basis(count)
    slopes = 2 * np.exp(2 * (gammaln(degrees / 2 + 1) - gammaln(degrees / 2 + 0.5)))
    u = np.r_[5.0, np.zeros(count - 1)]
    for _ in range(20):
        drive = (10 - table @ u) / 2
        u -= np.linalg.solve(np.diag(slopes) + (table.T * weights * t * np.cosh(drive)) @ table,
                             slopes * u - table.T @ (weights * t * 2 * np.sinh(drive)))
    return float(2 * np.pi * slopes[0] * u[0])


def sherwood(count: int) -> float:
    """Of a sphere at a Peclet number of 100, by collocation in r and the cosine of the angle, out to r = 5."""
    def derivative(x: Array) -> Array:
        gaps = x[:, None] - x + np.eye(len(x))
        slope = np.outer(gaps.prod(axis=1), 1 / gaps.prod(axis=1)) / gaps
        return np.asarray(slope - np.diag(slope.sum(axis=1)))

    radii, (cosines, weights) = 3 - 2 * np.cos(np.linspace(0, np.pi, count)), roots_legendre(count)
    by_r, by_c = np.kron(derivative(radii), np.eye(count)), np.kron(np.eye(count), derivative(cosines))
    r, c = np.repeat(radii, count)[:, None], np.tile(cosines, count)[:, None]
    outward, turning = c * (1 - 1.5 / r + 0.5 / r ** 3), (1 - c * c) * (1 - 0.75 / r - 0.25 / r ** 3) / r
    matrix = (by_r @ by_r + (2 / r - 50 * outward) * by_r + (1 - c * c) / r ** 2 * (by_c @ by_c)
              - (2 * c / r ** 2 + 50 * turning) * by_c)
    matrix[:count] = np.eye(count, count ** 2)
    matrix[-count:] = (by_r - 50 * np.minimum(outward, 0) * np.eye(count ** 2))[-count:]
    return float(-weights @ (by_r @ np.linalg.solve(matrix, 1.0 * (np.arange(count ** 2) < count)))[:count])


if __name__ == "__main__":
    for modes in (12, 16):
        print("with a reaction", current(10, modes).real)
        print("after a step", [after_step(t, modes) for t in (0.01, 0.1, 1)])
        print("with kinetics", with_kinetics(10 * modes), "the sphere", sherwood(3 * modes))
