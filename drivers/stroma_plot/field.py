"""A solution, read from the VTK files that stroma writes."""

import base64
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from . import InputError

Array = NDArray[np.float64]
TYPES = {"Float64": "f8", "Int64": "i8", "UInt8": "u1"}


@dataclass
class Cell:
    element: tuple[int, int]
    box: Array  # [axis, end]
    values: Array  # on equidistant nodes, [x, y]


def lagrange(order: int, points: Array) -> Array:
    """The Lagrange basis on equidistant nodes of [0, 1], with a row for each point."""
    nodes = np.linspace(0, 1, order + 1)
    basis = np.ones((len(points), order + 1))
    for k, node in enumerate(nodes):
        others = np.delete(nodes, k)
        basis[:, k] = np.prod((points[:, None] - others) / (node - others), axis=1)
    return basis


def on_grid(values: Array) -> Array:
    """A cell's values, from VTK's order: corners, edges, interior."""
    n = round(len(values) ** 0.5) - 1
    grid = np.empty((n + 1, n + 1))
    grid[0, 0], grid[n, 0], grid[n, n], grid[0, n] = values[:4]
    grid[1:n, 0], grid[n, 1:n], grid[1:n, n], grid[0, 1:n] = values[4:4 * n].reshape(4, n - 1)
    grid[1:n, 1:n] = values[4 * n:].reshape(n - 1, n - 1).T
    return grid


def read_cells(path: Path, quantity: str) -> list[Cell]:
    root = ElementTree.parse(path).getroot()
    if root.get("type") == "PUnstructuredGrid":
        pieces = [path.parent / piece.attrib["Source"] for piece in root.iter("Piece")]
        return [cell for piece in pieces for cell in read_cells(piece, quantity)]

    endian = ">" if root.get("byte_order") == "BigEndian" else "<"
    nodes = {node.get("Name"): node for node in root.iter("DataArray")}
    if quantity == "error" and "u" in nodes and "error" not in nodes:
        raise InputError(f"{path} holds no error, as its deck has no Exact Solution.")

    def array(name: str, components: int = 1) -> Array:
        data = base64.b64decode(nodes[name].text or "")[8:]
        values = np.frombuffer(data, endian + TYPES[nodes[name].attrib["type"]])
        return values.astype(float).reshape(-1, components)

    points, values = array("points", 3), array(quantity)[:, 0]
    ends = array("offsets")[:, 0].astype(int)
    return [
        Cell((int(i), int(j)), points[[start, start + 2], :2].T, on_grid(values[start:end]))
        for (i, j), start, end in zip(array("element", 2), np.r_[0, ends[:-1]], ends)
    ]


class Field:
    """One quantity as piecewise polynomials on a tensor grid of cells."""

    def __init__(self, path: Path, quantity: str) -> None:
        self.name = path.stem
        self.quantity = quantity
        self.cells = read_cells(path, quantity)
        self.breakpoints = [self._breakpoints(axis) for axis in (0, 1)]

    def _breakpoints(self, axis: int) -> Array:
        points = np.full(max(cell.element[axis] for cell in self.cells) + 2, np.inf)
        for cell in self.cells:
            points[cell.element[axis]] = min(points[cell.element[axis]], cell.box[axis, 0])
        points[-1] = max(cell.box[axis, 1] for cell in self.cells)
        return points

    def unstretched(self, axis: int, positions: Array) -> Array:
        """Coordinates, from positions in which element i covers [i, i + 1]."""
        points = self.breakpoints[axis]
        return np.asarray(np.interp(positions, np.arange(len(points)), points))

    def sample(self, xs: Array, ys: Array) -> Array:
        """The values on the grid xs by ys; NaN outside the domain."""
        result = np.full((len(xs), len(ys)), np.nan)
        for cell in self.cells:
            inside, bases = [], []
            for (low, high), points in zip(cell.box, (xs, ys)):
                chosen = np.flatnonzero((low <= points) & (points <= high))
                if low == high or len(chosen) == 0:  # thinner than doubles can tell, or not hit
                    break
                inside.append(chosen)
                bases.append(lagrange(len(cell.values) - 1, (points[chosen] - low) / (high - low)))
            else:
                result[np.ix_(*inside)] = bases[0] @ cell.values @ bases[1].T
        return result
