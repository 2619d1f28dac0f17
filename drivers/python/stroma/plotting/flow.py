"""A flow: its speed with streamlines, and the shear along its walls."""

from typing import Optional

import numpy as np
from matplotlib.axes import Axes

from .cell import Array, along
from .field import Field
from .field_views import centres, draw_axis, draw_values, entitle
from .walls import Piece, draw_along_walls


def draw_flow(axes: Axes, field: Field) -> None:
    components = [field.other(name) for name in ("vx", "vy")]
    bounds = field.mirrored(components[0].bounds)
    xs, ys = centres(*bounds[:2]), centres(*bounds[2:])
    vx, vy = (component.sample(xs, ys) for component in components)
    if field.radial is not None:
        side = components[0].bounds[2 * field.radial:][:2].sum()
        (vx, vy)[field.radial][...] *= np.sign(side * (ys if field.radial else xs[:, np.newaxis]))
    draw_axis(axes, field, bounds)
    image = draw_values(axes, components[0], np.hypot(vx, vy), bounds)
    if np.nanmax(np.hypot(vx, vy)) > 0:
        axes.streamplot(xs, ys, vx.T, vy.T, color="white", linewidth=0.5, arrowsize=0.5, density=1.2)
    axes.set(xlim=bounds[:2], ylim=bounds[2:])
    entitle(axes, "Speed and streamlines")
    axes.figure.colorbar(image, ax=axes).ax.set_xlabel("speed")


def draw_shear(axes: Axes, field: Field, side: Optional[str]) -> None:
    """The rate of shear, which times the viscosity is the stress. It counts along the walk round the fluid."""
    vx, vy = field.other("vx"), field.other("vy")
    partners = {id(cell): other for cell, other in zip(vx.cells, vy.cells)}

    def shear(piece: Piece, positions: Array) -> Array:
        normals = piece.normals(positions)
        of_x, of_y = (cell.gradient(*along(piece.side, positions)) for cell in (piece.cell, partners[id(piece.cell)]))
        strain = of_x.real - of_y.imag + 1j * (of_x.imag + of_y.real)
        return np.asarray(-(strain * normals.conj() ** 2).imag)

    draw_along_walls(axes, vx, shear, side)
    axes.set(ylabel="rate of shear", title="Shear at the walls")
