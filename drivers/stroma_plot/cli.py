"""The command line of stroma-plot."""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree.ElementTree import ParseError

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from . import InputError, literal
from .curves import Panel, draw_panel, read_panels
from .field import Field
from .field_views import draw_patches, draw_stretched, draw_whole, draw_zoom
from .walls import draw_profile, draw_slopes, foot, number_of

FORMATS = (".png", ".svg", ".pdf")
DECKS = (".xml", ".yaml", ".yml")
MAPS = ("true", "stretched", "zoom")
VIEWS = (*MAPS, "profile", "walls", "patches")
PANEL_INCHES = (4.9, 3.9)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="stroma-plot", description="Draws the results of stroma and stroma-study.")
    add = parser.add_argument
    add("results", metavar="RESULT", type=Path, nargs="+",
        help="a .vtu or .pvtu file, a summary that names one, a study's .json or .csv, samples on a line, "
             "or a deck, to see its patches")
    add("-o", "--output", metavar="PICTURE", type=Path, required=True, help=", ".join(FORMATS))
    add("--view", choices=VIEWS, action="append", help="of a field; may be repeated")
    add("--side", help="the boundary of the profile (default: that with the thinnest needle)")
    add("--at", type=float, help="the profile's place: x or y on a rectangle, else the length along the wall")
    add("--zoom", type=float, nargs=2, metavar=("X", "Y"), help="its centre (default: where the profile starts)")
    add("--width", type=float, help="of the zoom (default: a few needles)")
    add("--quantity", help="u or error for a field; one of Study/Report's names for a study")
    add("--field", help="of several (default: the first)")
    add("--x", help="a study's parameter or quantity on the horizontal axis (default: Mesh/Degree)")
    return parser.parse_args()


def vtk_of_summary(path: Path) -> Path:
    """The VTK file that a summary names; any other path as it is."""
    summary = json.loads(path.read_bytes()) if path.suffix.lower() == ".json" else {"runs": []}
    if "runs" in summary:
        return path
    for name in summary["files"]:
        if name.endswith("vtu"):
            return Path(name) if Path(name).exists() else path.parent / Path(name).name
    raise InputError(f"{path} is a summary without a field. Run stroma with Output/VTK.")


def patches_of(deck: Path) -> Field:
    """From the stroma beside this program, which solves nothing for it."""
    beside = Path(os.environ.get("STROMA_BIN", ".")) / "stroma"
    done = subprocess.run([beside.absolute(), deck.absolute(), "--patches"], capture_output=True, check=False)
    if done.returncode != 0:
        raise InputError(done.stderr.decode(errors="replace").strip().removeprefix("stroma: "))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{deck.stem}.vtu"
        path.write_bytes(done.stdout)
        return Field(path, "u")


def views_of(field: Field, options: argparse.Namespace) -> list[str]:
    usual = ["true", "stretched", "profile"] if field.is_product else ["true", "zoom", "profile", "walls"]
    if all(side < 0 for cell in field.cells for side in cell.boundaries):
        usual = ["true"]
    wanted = (options.view or usual) + (["zoom"] if options.zoom or options.width else [])
    return [view for view in VIEWS if view in wanted]


def read_results(options: argparse.Namespace) -> tuple[list[tuple[Field, list[str]]], list[Panel]]:
    """Each field comes with its views."""
    fields, panels = [], []
    for path in options.results:
        try:
            path = vtk_of_summary(path)
            if path.suffix.lower() in DECKS:
                fields.append((patches_of(path), ["patches"]))
            elif path.suffix not in (".vtu", ".pvtu"):
                panels += read_panels(path, options.x, options.quantity, options.field)
            elif options.quantity in (None, "u", "error"):
                field = Field(path, options.quantity or "u", options.field)
                fields.append((field, views_of(field, options)))
            else:
                raise InputError("the --quantity of a field is u or error.")
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}.") from error
        except (LookupError, ValueError, TypeError, ParseError, csv.Error) as error:
            raise InputError(f"{path} is not a result of stroma or stroma-study.") from error
    return fields, panels


def draw_map(axes: Axes, field: Field, view: str, options: argparse.Namespace) -> AxesImage:
    if view != "zoom":
        return draw_whole(axes, field) if view == "true" else draw_stretched(axes, field)
    if options.zoom and options.width:
        return draw_zoom(axes, field, complex(*options.zoom), options.width)
    origin, _, depth = foot(field, number_of(field, options.side), options.at)
    return draw_zoom(axes, field, complex(*options.zoom) if options.zoom else origin, options.width or 5 * depth)


def compose(fields: list[tuple[Field, list[str]]], panels: list[Panel], options: argparse.Namespace) -> Figure:
    """Each field gets its maps; their profiles share one panel."""
    profiled = [field for field, views in fields if "profile" in views]
    count = sum(view != "profile" for _, views in fields for view in views) + bool(profiled) + len(panels)
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure = Figure(figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows))
    figure.set_layout_engine("constrained", w_pad=0.15, h_pad=0.08)
    places = (figure.add_subplot(rows, columns, i + 1) for i in range(count))

    for field, views in fields:
        images = [draw_map(next(places), field, view, options) for view in views if view in MAPS]
        for image in images:
            low = min(each.get_clim()[0] for each in images)
            high = max(each.get_clim()[1] for each in images)
            image.set_clim((low, high) if field.quantity == "u" else (min(low, -high), max(high, -low)))
        if images:
            name = field.label if len(fields) == 1 else f"{field.label} of {literal(field.name)}"
            figure.colorbar(images[-1], ax=images[-1].axes).ax.set_xlabel(name)
    if profiled:
        axes = next(places)
        side = options.side or profiled[0].boundaries[number_of(profiled[0], None)]
        for field in profiled:
            draw_profile(axes, field, number_of(field, side if options.side or side in field.boundaries else None),
                         options.at)
        if len(profiled) > 1:
            axes.legend(fontsize="small")
    for field, views in fields:
        for view, draw in (("walls", draw_slopes), ("patches", draw_patches)):
            if view in views:
                draw(next(places), field)
    for panel in panels:
        draw_panel(next(places), panel)
    return figure


def save(figure: Figure, path: Path) -> None:
    """The picture appears whole or not at all."""
    draft = path.with_name(f".stroma-{os.getpid()}.part")
    try:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=130)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}.") from error
    finally:
        if draft.exists():
            draft.unlink()


def main() -> int:
    options = parse_arguments()
    try:
        if options.output.suffix.lower() not in FORMATS:
            raise InputError(f"the picture's name must end in one of {', '.join(FORMATS)}.")
        save(compose(*read_results(options), options), options.output)
    except InputError as error:
        print(f"stroma-plot: {error}", file=sys.stderr)
        return 2
    return 0
