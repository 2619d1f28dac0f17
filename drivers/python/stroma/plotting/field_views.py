"""Maps of a field with its mesh, and of the patches with their names."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.image import AxesImage

from ..errors import InputError
from . import literal
from .cell import Array, Cell, Points, along
from .field import Field
from .places import frame
from .walls import walk

PIXELS = 400
MOST_TICKS = 7
FAR_ZOOM = 10  # Beyond so many of its widths from 0, the axes of a zoom count from its centre.
MOST_CELLS = 5000  # whose edges are drawn


def centres(low: float, high: float) -> Array:
    return np.linspace(low, high, 2 * PIXELS + 1)[1::2]


def pairs(points: Points) -> Array:
    return np.column_stack([points.real, points.imag])


def label(points: Array, index: int) -> str:
    """A breakpoint, as a distance from the wall where plain digits would hide it."""
    for wall, sign in ((points[0], "+"), (points[-1], "\N{MINUS SIGN}")):
        distance = abs(points[index] - wall)
        if 0 < distance < 1e-2 * (points[-1] - points[0]):
            start = "" if wall == 0 and sign == "+" else f"{wall:g} {sign} "
            return f"{start}{distance:.2g}"
    return f"{points[index]:.4g}"


def draw_values(axes: Axes, field: Field, values: Array, extent: Array) -> AxesImage:
    is_slender = not 1 / 9 < (extent[1] - extent[0]) / (extent[3] - extent[2]) < 9
    axes.ticklabel_format(scilimits=(-3, 4))
    return axes.imshow(values.T, origin="lower", aspect="auto" if is_slender else "equal", interpolation="nearest",
                       extent=tuple(extent), cmap="viridis" if field.quantity == "u" else "coolwarm")


def visible_edge(cell: Cell, side: int, centre: complex, radius: float) -> Points:
    """The part of a side near a point, found by narrowing in."""
    low, high = -1.0, 1.0
    while True:
        positions = np.linspace(low, high, 17)
        points = cell.point(*along(side, positions))
        near = np.flatnonzero(np.abs(points - centre) <= radius + np.abs(np.diff(points)).max())
        if len(near) == 0:
            return points[:0]
        first, last = max(near[0] - 1, 0), min(near[-1] + 1, 16)
        if last - first > 8 or high - low < 1e-15:
            return points
        low, high = positions[first], positions[last]


def draw_axis(axes: Axes, field: Field, window: Array, origin: complex = 0) -> None:
    if field.radial is not None and window[2 * field.radial] < 0 < window[2 * field.radial + 1]:
        line = axes.axhline(-origin.imag) if field.radial else axes.axvline(-origin.real)
        line.set(color="white", linestyle="-.", linewidth=0.8)


def draw_window(axes: Axes, field: Field, window: Array, origin: complex = 0) -> AxesImage:
    """The axes count from the origin."""
    values = field.sample(centres(*window[:2]), centres(*window[2:]))
    if np.isnan(values).all():
        raise InputError(f"the zoom about ({window[:2].mean():g}, {window[2:].mean():g}) shows nothing of the domain.")
    image = draw_values(axes, field, values, window - np.repeat([origin.real, origin.imag], 2))
    centre, radius = complex(window[:2].mean(), window[2:].mean()), float(np.hypot(*np.diff(window)[::2]) / 2)
    cells = [field.cells[number] for number in field.within(window)]
    cells = [cell for cell in cells if max(cell.widths) > 2 * radius / PIXELS]
    edges = [pairs(visible_edge(cell, side, centre, radius) - origin)
             for cell in (cells if len(cells) <= MOST_CELLS else []) for side in range(4)]
    width = 0.4 if len(cells) < 300 else 0.15
    axes.add_collection(LineCollection(edges, colors="0.45", linewidths=width), autolim=False)
    draw_axis(axes, field, window, origin)
    return image


def entitle(axes: Axes, title: str) -> None:
    axes.set(xlabel="x", ylabel="y")
    axes.set_title(title + (", not to scale" if axes.get_aspect() == "auto" else ""), loc="right")


def draw_whole(axes: Axes, field: Field) -> AxesImage:
    image = draw_window(axes, field, field.mirrored(field.bounds))
    entitle(axes, "The whole domain")
    return image


def draw_varying(axes: Axes, field: Field) -> AxesImage:
    """The whole domain, unless the field varies in only a small part of it."""
    window = frame(field)
    if window is None:
        return draw_whole(axes, field)
    image = draw_window(axes, field, field.mirrored(window))
    entitle(axes, "The part that varies")
    return image


def shifted(name: str, origin: float) -> str:
    sign = "+" if origin < 0 else "\N{MINUS SIGN}"
    return f"{name} {sign} {abs(origin):.6g}" if origin else name


def draw_zoom(axes: Axes, field: Field, centre: complex, width: float) -> AxesImage:
    origin = complex(*(part if abs(part) > FAR_ZOOM * width else 0 for part in (centre.real, centre.imag)))
    axes.set(xlabel=shifted("x", origin.real), ylabel=shifted("y", origin.imag))
    axes.set_title("Zoom", loc="right")
    window = np.repeat([centre.real, centre.imag], 2) + width / 2 * np.array([-1, 1, -1, 1])
    if not (np.diff(window)[::2] > 0).all():
        raise InputError("--width is too small for doubles to tell its points apart.")
    return draw_window(axes, field, window, origin)


def draw_stretched(axes: Axes, field: Field) -> AxesImage:
    """In coordinates in which the lines of a rectangle's mesh are evenly spaced."""
    if not field.breakpoints:
        raise InputError(f"{field.name} has no rectangle to stretch. Use --view zoom.")
    counts = [len(points) - 1 for points in field.breakpoints]
    values = field.sample(*(field.unstretched(axis, centres(0, counts[axis])) for axis in (0, 1)))
    image = draw_values(axes, field, values, np.array([0, counts[0], 0, counts[1]]))
    for points, axis, draw in zip(field.breakpoints, (axes.xaxis, axes.yaxis), (axes.axvline, axes.axhline)):
        for position in range(1, len(points) - 1 if len(points) ** 2 <= MOST_CELLS else 0):
            draw(position, color="0.45", linewidth=0.4)
        ticks = np.unique(np.linspace(0, len(points) - 1, MOST_TICKS).round().astype(int))
        axis.set_ticks(ticks, [label(points, tick) for tick in ticks])
    for text in axes.get_xticklabels():
        text.set(rotation=35, horizontalalignment="right", rotation_mode="anchor")
    axes.set(xlabel="x", ylabel="y", title="Mesh lines evenly spaced", aspect="auto")
    return image


def draw_patches(axes: Axes, field: Field) -> None:
    """The cells, shaded by region, and each boundary in its colour."""
    handles = []
    for region, name in enumerate(field.regions):
        rims = [pairs(np.r_[p[:, 0], p[-1], p[::-1, -1], p[0, ::-1]])
                for p in (cell.points for cell in field.cells if cell.region == region)]
        colour = f"C{(9 - region) % 10}" if name else "0.7"
        axes.add_collection(PolyCollection(rims, facecolors=colour, alpha=0.3, edgecolors="0.1", linewidths=0.4))
        handles += [(axes.fill([], [], color=colour, alpha=0.3)[0], name)] if name else []
    for boundary, name in enumerate(field.boundaries):
        lines = [pairs(piece.points(np.linspace(-1, 1, 13))) for piece in walk(field, boundary)]
        axes.add_collection(LineCollection(lines, colors=f"C{boundary % 10}", linewidths=2))
        handles += [(axes.plot([], [], color=f"C{boundary % 10}", linewidth=2)[0], name)] if lines else []
    axes.legend([handle for handle, _ in handles], [literal(name) for _, name in handles], fontsize="small",
                loc="upper left", bbox_to_anchor=(1.02, 1))
    axes.autoscale()
    axes.set(xlabel="x", ylabel="y", title="Patches and names", aspect="equal")
