"""A solution, read from the VTK files that stroma writes."""

import base64
import copy
import re
from pathlib import Path
from typing import Optional, Union
from xml.etree import ElementTree

import numpy as np

from ..errors import InputError
from .cell import Array, Cell, Points

TYPES = {"Float64": "f8", "Int64": "i8", "UInt8": "u1"}
SIDES = ["Left", "Right", "Bottom", "Top"]
SAME_LINE = 1e-3  # of the width of an element


def grid_order(count: int) -> np.ndarray[tuple[int, int], np.dtype[np.int64]]:
    """The positions of a cell's nodes in VTK's order, which is corners, edges, interior."""
    n = round(count ** 0.5) - 1
    numbers = np.arange(count)
    grid = np.empty((n + 1, n + 1), dtype=np.int64)
    grid[0, 0], grid[n, 0], grid[n, n], grid[0, n] = numbers[:4]
    grid[1:n, 0], grid[n, 1:n], grid[1:n, n], grid[0, 1:n] = numbers[4:4 * n].reshape(4, n - 1)
    grid[1:n, 1:n] = numbers[4 * n:].reshape(n - 1, n - 1).T
    return grid


def pieces_of(path: Path) -> list[tuple[Path, ElementTree.Element]]:
    root = ElementTree.parse(path).getroot()
    if root.get("type") != "PUnstructuredGrid":
        return [(path, root)]
    return [piece for node in root.iter("Piece") for piece in pieces_of(path.parent / node.attrib["Source"])]


def read_cells(piece: tuple[Path, ElementTree.Element], quantity: str, field: Optional[str],
               names: dict[str, list[str]]) -> list[Cell]:
    """It puts the lists of names that the file has into `names`."""
    path, root = piece
    for texts in root.iterfind(".//FieldData/*"):
        codes = bytes(int(code) for code in (texts.text or "").split())
        names[texts.attrib["Name"]] = codes.decode(errors="replace").split("\0")[:-1]
    endian = ">" if root.get("byte_order") == "BigEndian" else "<"
    nodes = {node.get("Name"): node for node in root.iter("DataArray")}
    # The arrays of a named field start with its name; those of the one field u do not.
    arrays = [node.attrib["Name"] for node in root.iterfind(".//PointData/*")]
    fields = ["u"] * ("gradient" in arrays[1:2]) + [name for name in arrays if f"{name} gradient" in arrays]
    names["fields"] = fields
    if field not in (None, *fields):
        raise InputError(f"{path} has no field {field}. It has {', '.join(fields)}.")
    field = field or fields[0]
    names["field"] = [field]
    prefix = f"{field} " if f"{field} gradient" in arrays else ""
    on_points = {node.get("Name"): node for node in root.iterfind(".//PointData/*")}
    if quantity == "error" and prefix + "error" not in on_points:
        raise InputError(f"{path} holds no error, as its deck has no Exact Solution.")

    def array(name: str, components: int = 1, on_nodes: bool = False) -> Array:
        node = (on_points if on_nodes else nodes)[name]
        values = np.frombuffer(base64.b64decode(node.text or "")[8:], endian + TYPES[node.attrib["type"]])
        return values.astype(float).reshape(-1, components)

    points = array("points", 3) @ np.array([1, 1j, 0])
    gradients = array(prefix + "gradient", 3, True) @ np.array([1, 1j, 0])
    values = array(field if quantity == "u" else prefix + quantity, 1, True)[:, 0]
    ends = array("offsets")[:, 0].astype(int)
    regions = array("region")[:, 0] if "region" in nodes else np.zeros(len(ends))
    walls = array("boundary", 4) if "boundary" in nodes else np.full((len(ends), 4), -1)
    cells = []
    for (i, j), region, sides, start, end in zip(array("element", 2), regions, walls, np.r_[0, ends[:-1]], ends):
        grid = start + grid_order(end - start)
        cells.append(Cell((int(i), int(j)), int(region), tuple(int(side) for side in sides),
                          points[grid], values[grid], gradients[grid]))
    return cells


def box_of(cell: Cell) -> list[float]:
    """x0, x1, y0, y1 of its nodes."""
    x, y = cell.points.real, cell.points.imag
    return [x.min(), x.max(), y.min(), y.max()]


class Field:
    """One quantity as polynomials on cells."""

    def __init__(self, files: Union[Path, list[Path]], quantity: str, field: Optional[str] = None) -> None:
        files = files if isinstance(files, list) else [files]
        self.name = files[0].stem
        self._pieces = [piece for path in files for piece in pieces_of(path)]
        self.quantity = quantity
        self.is_chosen = field is not None
        self._read(field)

    def other(self, name: str) -> "Field":
        """Another field of the same files."""
        field = copy.copy(self)
        field.quantity = "u"
        field._read(name)
        return field

    @property
    def has_flow(self) -> bool:
        _, root = self._pieces[0]
        return any(data.get("Vectors") in ("velocity", "flow velocity") for data in root.iter("PointData"))

    @property
    def modes(self) -> list[str]:
        """The names of the shapes of the first field; of a flow, those of vx."""
        shapes = [name for name in self.fields if re.search(r"(^| )mode \d+$", name)]
        return [name for name in shapes if name.split("mode ")[0] == shapes[0].split("mode ")[0]]

    def _read(self, field: Optional[str]) -> None:
        quantity = self.quantity
        # A file of format 1 has no names: it is a product mesh of a rectangle.
        names = {"boundaries": SIDES, "regions": [""], "mesh": ["product"]}
        # The thin cells come last, so that they have the last word at their edges.
        cells = [cell for piece in self._pieces for cell in read_cells(piece, quantity, field, names)]
        cells = [cell for cell in cells if not np.isnan(cell.gradients).all()]  # where the field does not live
        self.cells = sorted(cells, key=lambda cell: -min(cell.widths))
        self.symbol, self.fields = names["field"][0], names["fields"]
        self.label = self.symbol if quantity == "u" else quantity
        self.boundaries, self.regions = names["boundaries"], names["regions"]
        self.radial = {"X": 1, "Y": 0}.get(names.get("symmetry axis", [""])[0])  # the coordinate that is the radius
        self.is_product = names["mesh"] == ["product"]
        self.is_rectangle = self.is_product or (self.boundaries == SIDES and not any(c.element[0] for c in self.cells))
        self.boxes = np.array([box_of(cell) for cell in self.cells])
        self.bounds = np.array([pick(self.boxes[:, k]) for k, pick in enumerate((np.min, np.max) * 2)])
        self.breakpoints = [self._breakpoints(axis) for axis in (0, 1)] if self.boundaries == SIDES else []
        if self.is_product:
            for cell, box in zip(self.cells, self.boxes):
                cell.boundaries = tuple(k if box[k] == self.bounds[k] else -1 for k in range(4))
        # A curved cell bulges a little between its nodes.
        self.boxes += np.outer([0 if self.is_rectangle else 0.01 * max(c.widths) for c in self.cells], [-1, 1, -1, 1])

    def _breakpoints(self, axis: int) -> Array:
        """All lines that bound an element of a rectangle, but for those that only round-off parts."""
        _, elements = np.unique([cell.element for cell in self.cells], axis=0, return_inverse=True)
        lows, highs = np.full(elements.max() + 1, np.inf), np.full(elements.max() + 1, -np.inf)
        np.minimum.at(lows, elements.ravel(), self.boxes[:, 2 * axis])
        np.maximum.at(highs, elements.ravel(), self.boxes[:, 2 * axis + 1])
        points, width = [lows.min()], (highs - lows).min()
        for low, high in sorted(zip(lows, highs)):
            if low - points[-1] > SAME_LINE * min(width, high - low):
                points.append(low)
                width = high - low
        return np.array(points + [highs.max()])

    def unstretched(self, axis: int, positions: Array) -> Array:
        """Coordinates, from positions in which line i of the mesh lies at i."""
        points = self.breakpoints[axis]
        return np.asarray(np.interp(positions, np.arange(len(points)), points))

    def is_on_axis(self, points: Points) -> bool:
        radii = points.imag if self.radial else points.real
        return self.radial is not None and bool(np.abs(radii).max() <= 1e-12 * np.abs(self.bounds).max())

    def mirrored(self, window: Array) -> Array:
        """x0, x1, y0, y1 with its image in the axis of a body of revolution, unless that lies far away."""
        whole = window.copy()
        if self.radial is not None:
            near, far = sorted(np.abs(window[2 * self.radial:2 * self.radial + 2]))
            if near < far / 2:
                whole[2 * self.radial:2 * self.radial + 2] = -far, far
        return whole

    def within(self, window: Array) -> list[int]:
        """The numbers of the cells that may reach into x0, x1, y0, y1."""
        is_near = (self.boxes[:, ::2] <= window[1::2]) & (self.boxes[:, 1::2] >= window[::2])
        return list(np.flatnonzero(is_near.all(axis=1)))

    def at(self, points: Points) -> tuple[Array, Array]:
        """The values, and the numbers of the cells that they are in; NaN outside the domain."""
        values, owners = np.full((2, len(points)), np.nan)
        order = np.argsort(points.real)
        xs = points.real[order]
        for number in self.within(np.array([xs[0], xs[-1], points.imag.min(), points.imag.max()])):
            x0, x1, y0, y1 = self.boxes[number]
            chosen = order[np.searchsorted(xs, x0):np.searchsorted(xs, x1, side="right")]
            chosen = chosen[(y0 <= points.imag[chosen]) & (points.imag[chosen] <= y1)]
            if len(chosen) == 0 or min(self.cells[number].widths) == 0:  # thinner than doubles can tell
                continue
            found = self.cells[number].values_at(points[chosen])
            chosen = chosen[~np.isnan(found)]
            values[chosen], owners[chosen] = found[~np.isnan(found)], number
        return values, owners

    def sample(self, xs: Array, ys: Array) -> Array:
        """The values on the grid xs by ys. Those of a body of revolution are mirrored beyond its axis."""
        lines = [xs, ys]
        if self.radial is not None:
            lines[self.radial] = np.copysign(lines[self.radial], self.bounds[2 * self.radial:][:2].sum())
        return self.at(np.add.outer(lines[0], 1j * lines[1]).ravel())[0].reshape(len(xs), len(ys))
