"""The field with its mesh, and its profile away from a wall."""

from typing import Optional

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from . import InputError, literal
from .field import Array, Field

PIXELS = 600
MOST_TICKS = 7
MOST_MESH_LINES = 80
SIDES = {"left": (0, 0), "right": (0, -1), "bottom": (1, 0), "top": (1, -1)}


def centres(low: float, high: float) -> Array:
    return np.linspace(low, high, 2 * PIXELS + 1)[1::2]


def label(points: Array, index: int) -> str:
    """A breakpoint, as a distance from the wall where plain digits would hide it."""
    for wall, sign in ((points[0], "+"), (points[-1], "\N{MINUS SIGN}")):
        distance = abs(points[index] - wall)
        if 0 < distance < 1e-2 * (points[-1] - points[0]):
            start = "" if wall == 0 and sign == "+" else f"{wall:g} {sign} "
            return f"{start}{distance:.2g}"
    return f"{points[index]:.4g}"


def draw_field(axes: Axes, field: Field, stretched: bool) -> AxesImage:
    """In true coordinates, or in those where all elements have the same width."""
    lines = [np.arange(len(p), dtype=float) if stretched else p for p in field.breakpoints]
    grid = [centres(line[0], line[-1]) for line in lines]
    if stretched:
        grid = [field.unstretched(axis, grid[axis]) for axis in (0, 1)]
    image = axes.imshow(
        field.sample(*grid).T, origin="lower", aspect="auto", interpolation="nearest",
        extent=(lines[0][0], lines[0][-1], lines[1][0], lines[1][-1]),
        cmap="viridis" if field.quantity == "u" else "coolwarm",
    )
    for line, draw in zip(lines, (axes.axvline, axes.axhline)):
        if len(line) > MOST_MESH_LINES:
            continue
        for position in line[1:-1]:
            draw(position, color="white", linewidth=0.5, alpha=0.8)
    if stretched:
        for points, axis in zip(field.breakpoints, (axes.xaxis, axes.yaxis)):
            ticks = np.unique(np.linspace(0, len(points) - 1, MOST_TICKS).round().astype(int))
            axis.set_ticks(ticks, [label(points, tick) for tick in ticks])
        for text in axes.get_xticklabels():
            text.set(rotation=35, horizontalalignment="right", rotation_mode="anchor")
    axes.set(xlabel="x", ylabel="y", title="Every element the same size" if stretched else "True coordinates")
    return image


def thinnest_side(field: Field) -> str:
    """The first of the sides whose element is about the thinnest."""
    widths = {side: np.diff(field.breakpoints[axis])[end] for side, (axis, end) in SIDES.items()}
    return next(side for side, width in widths.items() if width <= 1.5 * min(widths.values()))


def draw_profile(axes: Axes, field: Field, side: str, at: Optional[float]) -> None:
    """Against the logarithm of the distance from a side, with a dot at each element's edge."""
    axis, end = SIDES[side]
    across, along = field.breakpoints[axis], field.breakpoints[1 - axis]
    position = (along[0] + along[-1]) / 2 if at is None else at
    if not along[0] <= position <= along[-1]:
        raise InputError(f"--at {position:g} is not on the {side} side, [{along[0]:g}, {along[-1]:g}].")
    wall, inward = across[end], 1 if end == 0 else -1
    edges = np.abs(across - wall)
    reach = edges.max() / 2
    edges = edges[edges > 0]
    nearest = max(min(edges.min(), reach) / 1000, np.spacing(abs(wall)))

    def values(distances: Array) -> Array:
        grid = [wall + inward * distances, np.array([position])]
        return field.sample(grid[axis], grid[1 - axis]).ravel()

    distances = np.geomspace(nearest, reach, PIXELS)
    (line,) = axes.semilogx(distances, values(distances), label=literal(field.name))
    axes.plot(edges[edges < reach], values(edges[edges < reach]), ".", color=line.get_color())
    axes.set(xlabel=f"distance from the {side} side", ylabel=field.quantity,
             title=f"Profile at {'yx'[axis]} = {position:g}")
    axes.grid(alpha=0.3)
