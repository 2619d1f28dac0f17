"""Where to look: the place at which a field is steepest, and the part of the domain in which it varies."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Optional

import numpy as np

from .cell import Array, Cell, along
from .field import Field
from .walls import Piece, Place, foot, number_of

MIDDLE = np.zeros(1)
SHARES = np.array([0.5, 0.25, 0.75, 0, 1])  # of the length of a piece of a wall
# A slope that exceeds that in the middle of a piece by this factor belongs to a corner.
AT_CORNER = 1.3
# Shorter pieces of a wall than this share of its longest lie at its corners, where a slope may be infinite.
SHORT_PIECE = 0.05
# Slopes within this share of the largest are as steep, so that round-off does not choose among them.
AS_STEEP = 0.995
# Walls that are less steep than this share of the interior hold no layer.
INERT_WALL = 0.3
# A cell counts for the interior if the field changes on it by this share of its range.
NOTABLE_CHANGE = 0.1
# The field varies where its slope exceeds this share of that at the steepest place.
VARYING = 0.02
# It also varies on a cell that holds this share of its range, as along a wake.
LARGE_CHANGE = 0.4
# A frame pays if it is at most this share of the domain's length.
LARGEST_FRAME = 0.3
# It has this share of its size as a margin on each side.
MARGIN = 0.15


@dataclass
class Candidate:
    slope: float
    place: Place


def span_of(cells: list[Cell]) -> float:
    return float(np.ptp([pick(cell.values) for cell in cells for pick in (np.min, np.max)]))


def edges_of(field: Field) -> dict[str, list[Piece]]:
    """The pieces of each wall, and of each region's borders with others."""
    edges: dict[str, list[Piece]] = {name: [] for name in field.boundaries}
    inner: list[Piece] = []
    for cell in field.cells:
        for side, boundary in enumerate(cell.boundaries):
            piece = Piece(cell, side)
            if piece.is_visible:
                (inner if boundary < 0 else edges[field.boundaries[boundary]]).append(piece)
    if inner and len({cell.region for cell in field.cells}) > 1:
        _, owners = field.at(np.array([(p.points(MIDDLE) + 1e-3 * p.depth * p.normals(MIDDLE))[0] for p in inner]))
        for piece, owner in zip(inner, owners):
            other = piece.cell.region if np.isnan(owner) else field.cells[int(owner)].region
            if other != piece.cell.region:
                name = field.regions[piece.cell.region] or field.regions[other]
                edges.setdefault(f"the border of {name}", []).append(piece)
    return edges


def on_edges(field: Field, span: float) -> list[Candidate]:
    found = []
    for name, pieces in edges_of(field).items():
        size = sum(piece.length for piece in pieces)
        pieces.sort(key=lambda piece: -piece.length)
        for piece in pieces:
            if piece.length < SHORT_PIECE * pieces[0].length:
                break
            marks = np.linspace(-1, 1, 17)
            positions = np.interp(SHARES * piece.length, piece.lengths(marks), marks)
            points, normals = piece.points(positions), piece.normals(positions)
            slopes = np.abs((piece.cell.gradient(*along(piece.side, positions)) * normals.conj()).real)
            for point, normal, slope in zip(points, normals, slopes):
                if slope == slopes[0] or slopes[0] < slope * AS_STEEP < AT_CORNER * slopes[0]:
                    width = min(span / slope if slope > 0 else piece.depth, size / 2)
                    found.append(Candidate(slope, Place(point, -normal, width, name)))
    return found


def inside(field: Field, span: float) -> list[Candidate]:
    found = []
    for cell in field.cells:
        middle = len(cell.points) // 2, len(cell.points) // 2
        slope = abs(cell.gradients[middle])
        if np.ptp(cell.values) >= NOTABLE_CHANGE * span and slope > 0:
            found.append(Candidate(slope, Place(cell.points[middle], cell.gradients[middle] / slope, span / slope,
                                                "the steepest point", is_inside=True)))
    return found


@lru_cache(maxsize=4)
def steepest(field: Field) -> Candidate:
    """On a wall or a border, unless the field is far steeper elsewhere."""
    span = span_of(field.cells)
    edges, interior = ([one for one in find(field, span) if np.isfinite(one.slope)] for find in (on_edges, inside))
    if edges and interior:  # What is steep within its own width of a wall belongs to that wall.
        ends, _ = field.at(np.array([one.place.origin + way * one.place.width * one.place.inward
                                     for one in interior for way in (-1, 1)]))
        interior = [one for one, pair in zip(interior, ends.reshape(-1, 2)) if np.isfinite(pair).all()]
    at_edges, elsewhere = (max((one.slope for one in some), default=0) for some in (edges, interior))
    candidates, largest = (edges, at_edges) if edges and at_edges >= INERT_WALL * elsewhere else (interior, elsewhere)
    cell = field.cells[0]
    return narrowed(field, next((one for one in candidates if one.slope >= AS_STEEP * largest),
                                Candidate(0, Place(cell.points[0, 0], 1, max(cell.widths), "a corner"))))


def narrowed(field: Field, best: Candidate) -> Candidate:
    """A layer may hold only a little of the field's range. It ends where a chord is as flat as exp(-x)'s is at 1."""
    place = best.place
    distances = place.width * np.geomspace(1e-4, 1, 40)
    values, _ = field.at(place.origin + place.inward * distances)
    is_flat = np.abs(values - values[0])[5:] < (1 - 1 / np.e) * best.slope * (distances - distances[0])[5:]
    return Candidate(best.slope, replace(place, width=distances[5 + is_flat.argmax()])) if is_flat.any() else best


def place_of(field: Field, side: Optional[str], at: Optional[float]) -> Place:
    """That which the options name; or else the steepest."""
    if side is None:
        place = steepest(field).place
        if at is None:
            return place
        side = place.name if place.name in field.boundaries else field.boundaries[0]
    return foot(field, number_of(field, side), at)


def frame(field: Field) -> Optional[Array]:
    """x0, x1, y0, y1 about the points where it varies, if they fill only a small part of the domain."""
    best = steepest(field)
    large = LARGE_CHANGE * span_of(field.cells)
    points = np.concatenate([cell.points.ravel() if np.ptp(cell.values) > large
                             else cell.points[np.abs(cell.gradients) > VARYING * best.slope] for cell in field.cells])
    if best.slope == 0 or len(points) == 0:
        return None
    box = np.array([points.real.min(), points.real.max(), points.imag.min(), points.imag.max()])
    size = max(np.diff(box)[::2].max(), best.place.width)
    if size > LARGEST_FRAME * np.diff(field.bounds)[::2].max():
        return None
    window = np.repeat([box[:2].mean(), box[2:].mean()], 2) + (0.5 + MARGIN) * size * np.array([-1, 1, -1, 1])
    return np.asarray(np.clip(window, np.repeat(field.bounds[::2], 2), np.repeat(field.bounds[1::2], 2)))
