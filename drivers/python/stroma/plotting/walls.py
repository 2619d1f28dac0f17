"""What a field does at its walls: its profile away from one, and its slope along all."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Optional

import numpy as np
from matplotlib.axes import Axes

from ..errors import InputError
from . import literal
from .cell import Array, Cell, Points, along
from .field import Field

SAMPLES = 600
MOST_NAMES = 12
INNER_WIDTHS = 4  # on each side of a steep place inside the domain
UNLIKE_LENGTHS = 20  # Walls that differ by more in length are each drawn across the whole panel.
CROWDED = 3e-3  # of a piece's length, between two samples


@dataclass
class Piece:
    """A side of a cell on a wall. Positions run from -1 to 1, with the domain on their left."""

    cell: Cell
    side: int

    def points(self, positions: Array) -> Points:
        return self.cell.point(*along(self.side, positions))

    def normals(self, positions: Array) -> Points:
        tangents = self.cell.tangent(1 if self.side < 2 else 0, *along(self.side, positions))
        return np.asarray((-1j if self.side in (1, 2) else 1j) * tangents / np.abs(tangents))

    def lengths(self, positions: Array) -> Array:
        return np.asarray(np.r_[0, np.abs(np.diff(self.points(positions))).cumsum()])

    @property
    def depth(self) -> float:
        return self.cell.widths[self.side // 2]

    @cached_property
    def length(self) -> float:
        nodes = (self.cell.points if self.side < 2 else self.cell.points.T)[-1 if self.side % 2 else 0]
        return float(np.abs(np.diff(nodes)).sum())

    @property
    def is_visible(self) -> bool:
        """Whether doubles can tell its points apart."""
        return bool(min(self.length, *self.cell.widths) > 1e-13 * np.abs(self.cell.points).max())


@dataclass
class Place:
    """Where a profile starts, the way that it goes, and about how far the field changes there."""

    origin: complex
    inward: complex
    width: float
    name: str
    is_inside: bool = False  # so that the profile runs both ways


def walk(field: Field, boundary: int) -> list[Piece]:
    """The pieces of one boundary, each after the one whose end is nearest to its start."""
    pieces = [Piece(cell, side) for cell in field.cells for side in range(4) if cell.boundaries[side] == boundary]
    pieces = [piece for piece in pieces if piece.is_visible]
    if not pieces:
        return []
    starts, ends = np.array([piece.points(np.array([-1.0, 1.0])) for piece in pieces]).T
    gaps = np.array([np.abs(ends - start).min() for start in starts])
    is_open = gaps > 1e-9 * np.abs(ends - starts).max()
    is_left = np.ones(len(pieces), dtype=bool)
    order: list[int] = []
    while is_left.any():
        distances = np.where(is_left, np.abs(starts - ends[order[-1]]), np.inf) if order else np.array([np.inf])
        if distances.min() <= 1e-9 * np.abs(ends - starts).max():
            order.append(int(distances.argmin()))
        else:
            order.append(int(np.argmax(is_left * (1 + is_open))))
        is_left[order[-1]] = False
    return [pieces[number] for number in order]


def number_of(field: Field, name: str) -> int:
    for known in (field.boundaries, [each.lower() for each in field.boundaries]):
        for spelling in (name, name.lower()):
            if spelling in known:
                return known.index(spelling)
    raise InputError(f"{field.name} has no boundary named {name}. It has {', '.join(field.boundaries)}.")


def foot(field: Field, boundary: int, at: Optional[float]) -> Place:
    """A point of a wall. `at` is x or y on a rectangle, and otherwise the length along the wall."""
    pieces = walk(field, boundary)
    if not pieces:
        raise InputError(f"{field.boundaries[boundary]} is not a wall, so it has no profile. Give --side.")
    positions = np.linspace(-1, 1, 65)
    marks, start = [], 0.0
    for piece in pieces:
        points = piece.points(positions)
        marks.append((points.imag if boundary < 2 else points.real) if field.is_rectangle
                     else start + piece.lengths(positions))
        start = marks[-1][-1]
    low, high = np.min(marks), np.max(marks)
    if at is None:
        at = (low + high) / 2 if field.is_rectangle else float(max(marks, key=np.ptp).mean())
    if not low <= at <= high:
        raise InputError(f"--at {at:g} is not on {field.boundaries[boundary]}, [{low:g}, {high:g}].")
    piece, mark = min(zip(pieces, marks), key=lambda pair: float(max(pair[1].min() - at, at - pair[1].max())))
    position = np.interp([at], np.sort(mark), positions[np.argsort(mark)])
    return Place(piece.points(position)[0], -piece.normals(position)[0], piece.depth, field.boundaries[boundary])


def draw_profile(axes: Axes, field: Field, place: Place) -> None:
    """Against the distance from a place, or at a wall its logarithm, with a dot at each element's edge."""
    origin, inward = place.origin, place.inward
    reach = np.abs(np.diff(field.bounds)[::2] @ np.abs([inward.real, inward.imag])) / 2
    nearest = max(min(place.width, reach) / 1000, np.spacing(abs((origin * inward.conjugate()).real)))
    distances = (np.linspace(-INNER_WIDTHS, INNER_WIDTHS, SAMPLES) * place.width if place.is_inside
                 else np.geomspace(nearest, reach, SAMPLES))
    values, owners = field.at(origin + inward * distances)
    (line,) = (axes.plot if place.is_inside else axes.semilogx)(distances, values, label=literal(field.name))
    if place.is_inside:
        axes.ticklabel_format(axis="x", scilimits=(-2, 4))
    edges = np.flatnonzero(np.abs(np.diff(owners)) > 0)
    axes.plot(distances[edges], values[edges], ".", color=line.get_color())
    axes.set(xlabel=f"distance from {literal(place.name)}", ylabel=field.label,
             title=f"Profile from ({round(origin.real, 14) + 0:.4g}, {round(origin.imag, 14) + 0:.4g})")
    axes.grid(alpha=0.3)


def draw_slopes(axes: Axes, field: Field, side: Optional[str]) -> None:
    """The outward derivative along each boundary."""
    def slope(piece: Piece, positions: Array) -> Array:
        return np.asarray((piece.cell.gradient(*along(piece.side, positions)) * piece.normals(positions).conj()).real)

    draw_along_walls(axes, field, slope, side)
    axes.set(ylabel=f"\N{PARTIAL DIFFERENTIAL}{field.symbol}/\N{PARTIAL DIFFERENTIAL}n", title="Slope at the walls")


def draw_along_walls(axes: Axes, field: Field, function: Callable[[Piece, Array], Array], side: Optional[str]) -> None:
    """The spikes at corners may leave the picture."""
    positions = np.linspace(-1, 1, 25)
    typical: list[float] = []
    curves = {}
    for boundary in range(len(field.boundaries)) if side is None else [number_of(field, side)]:
        pieces = walk(field, boundary)
        if not pieces or field.is_on_axis(pieces[0].points(positions)):
            continue
        lengths: list[float] = []
        slopes: list[float] = []
        longest = max(piece.length for piece in pieces)
        for piece in pieces:
            found, marks = function(piece, positions), piece.lengths(positions)
            # Towards the apex of a fan the points crowd, and their slopes mean nothing.
            gaps = np.minimum(np.diff(marks, prepend=-np.inf), np.diff(marks, append=np.inf))
            if piece.length > 1e-2 * longest:
                typical.extend(found[gaps > CROWDED * marks[-1]])
            slopes.extend(np.where(gaps > CROWDED * marks[-1], found, np.nan))
            lengths.extend((lengths[-1] if lengths else 0) + marks)
        curves[field.boundaries[boundary]] = np.array(lengths), slopes
    ends = [marks[-1] for marks, _ in curves.values()] or [1]
    are_unlike = max(ends) > UNLIKE_LENGTHS * min(ends)
    lines = {name: axes.plot(marks / (marks[-1] if are_unlike else 1), values)[0]
             for name, (marks, values) in curves.items()}
    low, high = min(typical + [0]), max(typical + [0])
    if low < high:
        axes.set_ylim(low - 0.15 * (high - low), high + 0.15 * (high - low))
    if 0 < len(lines) <= MOST_NAMES:
        axes.legend(list(lines.values()), [literal(name) for name in lines], fontsize="small")
    axes.set(xlabel="share of each wall's length" if are_unlike else "length along the wall")
    axes.ticklabel_format(scilimits=(-2, 4))
    axes.grid(alpha=0.3)
