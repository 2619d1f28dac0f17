"""Lays the views out in one figure, and saves that."""

import io
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, Optional

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from PIL import Image

from ..errors import InputError
from . import literal
from .curves import Panel, draw_panel
from .field import Field
from .field_views import draw_patches, draw_stretched, draw_varying, draw_whole, draw_zoom
from .flow import draw_flow, draw_shear
from .places import place_of, steepest
from .series import Series
from .walls import draw_profile, draw_slopes

FORMATS = (".png", ".svg", ".pdf", ".gif")
MAPS = ("true", "stretched", "zoom")
VIEWS = (*MAPS, "profile", "walls", "patches", "flow", "shear", "modes")
MOST_MODES = 6
FAINT_ZOOM = 0.1  # of the range of the field
ZOOM_WIDTHS = 6  # of a layer, across a zoom
PANEL_INCHES = (4.9, 3.9)
DOTS_AN_INCH = 130
MOST_PROFILES = 8  # of one series, as more could not be told apart
ANIMATION_SECONDS = 4
SHORTEST_FRAME_MS = 40


@dataclass
class Choices:
    """The options of stroma-plot that shape the figure."""

    view: list[str]
    side: Optional[str] = None
    at: Optional[float] = None
    zoom: Optional[Sequence[float]] = None
    width: Optional[float] = None


def views_of(field: Field, choices: Choices) -> list[str]:
    for view in set(choices.view) - set(VIEWS):
        raise InputError(f"there is no view {view}. The views are {', '.join(VIEWS)}.")
    usual = ["true", "stretched", "profile"] if field.is_product else ["true", "zoom", "profile", "walls"]
    if all(side < 0 for cell in field.cells for side in cell.boundaries):
        usual = ["true"]
    elif not choices.view and "walls" in usual and steepest(field).place.name not in field.boundaries:
        usual.remove("walls")
    if field.has_flow and not field.is_chosen and field.quantity == "u":
        usual = ["true", "zoom", "profile", "flow"] if field.symbol != "vx" else ["flow", "shear"]
    if field.modes and not field.is_chosen:
        usual = ["modes"]
    for view, is_there in (("flow", field.has_flow), ("shear", field.has_flow), ("modes", field.modes)):
        if view in choices.view and not is_there:
            raise InputError(f"{field.name} has no {'Modes' if view == 'modes' else 'Flow'}.")
    wanted = (choices.view or usual) + (["zoom"] if choices.zoom or choices.width else [])
    return [view for view in VIEWS if view in wanted]


def draw_map(axes: Axes, field: Field, view: str, choices: Choices) -> AxesImage:
    if view != "zoom":
        return (draw_stretched if view == "stretched" else draw_whole if choices.view else draw_varying)(axes, field)
    if choices.zoom and choices.width:
        return draw_zoom(axes, field, complex(*choices.zoom), choices.width)
    place = place_of(field, choices.side, choices.at)
    width = choices.width or min(ZOOM_WIDTHS * place.width, np.diff(field.bounds)[::2].max() / 2)
    return draw_zoom(axes, field, complex(*choices.zoom) if choices.zoom else place.origin, width)


def draw_maps(places: list[Axes], series: Series, field: Field, choices: Choices, label: str) -> None:
    """All have the same colours, in an animation at all times; but for a zoom that they would leave plain."""
    views = [view for view in views_of(field, choices) if view in MAPS]
    images = [draw_map(axes, field, view, choices) for axes, view in zip(places, views)]
    low = min(image.get_clim()[0] for image in images)
    high = max(image.get_clim()[1] for image in images)
    if len(series.fields) > 1:
        means = [np.median(cell.values) for each in series.fields for cell in each.cells]
        low, high = min(means), max(means)
    faint = [image for image in images[1:] if 0 < np.ptp(image.get_clim()) < FAINT_ZOOM * (high - low)]
    shared = [image for image in images if image not in faint]
    for image in shared:
        image.set_clim((low, high) if field.quantity == "u" else (min(low, -high), max(high, -low)))
    for image in shared[-1:] + faint:
        places[0].figure.colorbar(image, ax=image.axes).ax.set_xlabel(label)


def draw_profiles(axes: Axes, fields: list[Field], choices: Choices) -> None:
    """All start from the place of the last, if that lies in them."""
    shared = place_of(fields[-1], choices.side, choices.at)
    for field in fields:
        is_alike = field.boundaries == fields[-1].boundaries and np.allclose(field.bounds, fields[-1].bounds, 1e-3, 0)
        draw_profile(axes, field, shared if is_alike else place_of(field, choices.side, choices.at))
    if len(fields) > 1:
        axes.legend(fontsize="small")


def compose(figure: Figure, results: list[tuple[Series, Choices]], panels: list[Panel], frame: Optional[int]) -> None:
    """Each series gets its maps, at its end or in a frame of an animation. All profiles share one panel."""
    shown = [series.fields[-1 if frame is None else min(frame, len(series.fields) - 1)] for series, _ in results]
    views = [views_of(field, choices) for field, (_, choices) in zip(shown, results)]
    profiled = [(field, choices) for (series, choices), now, own in zip(results, shown, views) if "profile" in own
                for field in (spread(series.fields) if frame is None else [now])]
    count = sum(view != "profile" for own in views for view in own) + bool(profiled) + len(panels)
    count += sum(len(field.modes[:MOST_MODES]) - 1 for field, own in zip(shown, views) if "modes" in own)
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure.clear()
    figure.set_size_inches(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows)
    figure.set_layout_engine("constrained", w_pad=0.15, h_pad=0.08)
    places = (figure.add_subplot(rows, columns, i + 1) for i in range(count))

    for (series, choices), field, own in zip(results, shown, views):
        label = field.label if len(results) == 1 else f"{field.label} of {literal(field.name)}"
        if maps := [next(places) for view in own if view in MAPS]:
            draw_maps(maps, Series([field]) if frame is None else series, field, choices, label)
    if len(results) == 1 and len(results[0][0].fields) > 1:
        figure.suptitle(shown[0].name)
    if profiled:
        draw_profiles(next(places), [field for field, _ in profiled], profiled[0][1])
    for (_, choices), field, own in zip(results, shown, views):
        side = choices.side if choices.view else None
        if "walls" in own:
            draw_slopes(next(places), field, side)
        if "patches" in own:
            draw_patches(next(places), field)
        if "flow" in own:
            draw_flow(next(places), field)
        if "shear" in own:
            draw_shear(next(places), field, side)
        for name in field.modes[:MOST_MODES] if "modes" in own else []:
            draw_mode(next(places), field.other(name))
    for panel in panels:
        draw_panel(next(places), panel)


def draw_mode(axes: Axes, shape: Field) -> None:
    image = draw_whole(axes, shape)
    largest = np.abs(image.get_clim()).max()
    image.set(cmap="coolwarm", clim=(-largest, largest))
    axes.set_title(literal(shape.symbol), loc="right")


def spread(fields: list[Field]) -> list[Field]:
    return [fields[i] for i in np.unique(np.linspace(0, len(fields) - 1, MOST_PROFILES).round().astype(int))]


def moving_view(field: Field) -> str:
    return "flow" if field.has_flow and field.symbol == "vx" and not field.is_chosen else "true"


def animate(figure: Figure, results: list[tuple[Series, Choices]], panels: list[Panel], file: BinaryIO) -> None:
    count = max((len(series.fields) for series, _ in results), default=0)
    if count < 2:
        raise InputError("an animation needs several times. Give Time/Outputs, and draw the .pvd file.")
    frames = []
    for frame in range(count):
        compose(figure, [(series, replace(choices, view=choices.view or [moving_view(series.fields[0])]))
                         for series, choices in results],
                panels, frame)
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=DOTS_AN_INCH)
        frames.append(Image.open(image).convert("RGB"))
    frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], loop=0,
                   duration=max(1000 * ANIMATION_SECONDS // count, SHORTEST_FRAME_MS))


def require_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"the picture's name must end in one of {', '.join(FORMATS)}.")


def save(figure: Figure, results: list[tuple[Series, Choices]], panels: list[Panel], path: Path) -> None:
    """Draws the picture, which appears whole or not at all."""
    require_format(path)
    draft = path.with_name(f".stroma-{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            if path.suffix.lower() == ".gif":
                animate(figure, results, panels, file)
            else:
                compose(figure, results, panels, None)
                figure.savefig(file, format=path.suffix[1:].lower(), dpi=DOTS_AN_INCH)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}.") from error
    finally:
        if draft.exists():
            draft.unlink()
