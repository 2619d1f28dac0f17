"""Laplace's equation with singular points."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

Array = NDArray[np.float64]
Points = NDArray[np.complex128]
SHARES = (1 - np.cos(np.linspace(0, np.pi, 400))) / 2


def fitted(rows: list[Array], data: list[Array], probes: Array) -> Array:
    matrix = np.vstack(rows)
    sizes = np.abs(matrix).max(axis=0)
    return np.asarray(probes / sizes @ np.linalg.lstsq(matrix / sizes, np.concatenate(data), rcond=None)[0])


def motz(terms: int) -> Array:
    """The powers z^(k + 1/2) meet the conditions along y = 0. Least squares fits them to the other walls."""
    powers = np.arange(terms) + 0.5

    def values(z: Points) -> Array:
        return np.asarray((z[:, None] ** powers).real)

    def slopes(z: Points, normal: complex) -> Array:
        return np.asarray((normal * powers * z[:, None] ** (powers - 1)).real / terms)

    return fitted([values(1 + 1j * SHARES), slopes(2 * SHARES - 1 + 1j, 1j), slopes(-1 + 1j * SHARES, -1)],
                  [500 + 0 * SHARES, 0 * SHARES, 0 * SHARES], values(np.array([0.5, 0.5j])))


def slit(terms: int) -> Array:
    """With Joukowski's w, the slit is the unit circle, across which no Im(w^k - w^-k) has a slope."""
    def values(z: Points) -> Array:
        w = (z + np.sqrt(z - 1) * np.sqrt(z + 1))[:, None] ** np.arange(1, 2 * terms, 2)
        return np.asarray((w - 1 / w).imag)

    wall = np.r_[2 + 2j * SHARES, 2 * SHARES + 2j]
    return fitted([values(wall)], [wall.imag], values(np.array([0.1j])))


def electrodes(cells: int) -> Array:
    """Left of x = 0.5, the bottom has du/dn = 1000 (1 - u) and the top -1000 u. Finite volumes, graded as cubes."""
    half = 0.5 * np.linspace(0, 1, cells + 1) ** 3
    x, y = np.r_[0.5 - half[::-1], 0.5 + half[1:]], np.r_[half, 1 - half[-2::-1]]

    def line(nodes: Array) -> tuple[sparse.spmatrix, Array]:
        steps = sparse.diags([-1, 1], [0, 1], (len(nodes) - 1, len(nodes)))
        return steps.T @ sparse.diags(1 / np.diff(nodes)) @ steps, np.r_[0, (nodes[1:] + nodes[:-1]) / 2, 1]

    (along_x, faces_x), (along_y, faces_y) = line(x), line(y)
    active = 1000 * np.diff(np.minimum(faces_x, 0.5))
    matrix = (sparse.kron(along_x, sparse.diags(np.diff(faces_y)))
              + sparse.kron(sparse.diags(np.diff(faces_x)), along_y)
              + sparse.diags(np.outer(active, (y == 0) | (y == 1)).ravel()))
    u = spsolve(matrix.tocsc(), np.outer(active, y == 0).ravel()).reshape(len(x), len(y))
    return np.array([u[-1, 0], np.interp(0.25, x, [np.interp(0.25, y, row) for row in u])])


if __name__ == "__main__":
    np.set_printoptions(precision=9)
    for count in (30, 40):
        print("Motz", motz(count), "the slit", slit(count))
    print("the electrodes", *((4 * electrodes(2 * count) - electrodes(count)) / 3 for count in (50, 100)))
