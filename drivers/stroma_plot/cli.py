"""The command line of stroma-plot."""

import argparse
import csv
import json
import os
import sys
from pathlib import Path
from xml.etree.ElementTree import ParseError

from matplotlib.figure import Figure

from . import InputError, literal
from .curves import Panel, draw_panel, read_panels
from .field import Field
from .field_views import SIDES, draw_field, draw_profile, thinnest_side

FORMATS = (".png", ".svg", ".pdf")
VIEWS = ("true", "stretched", "profile")
PANEL_INCHES = (4.4, 3.8)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="stroma-plot", description="Draws the results of stroma and stroma-study.")
    add = parser.add_argument
    add("results", metavar="RESULT", type=Path, nargs="+",
        help="a .vtu or .pvtu file, a summary that names one, a study's .json or .csv, or samples on a line")
    add("-o", "--output", metavar="PICTURE", type=Path, required=True, help=", ".join(FORMATS))
    add("--view", choices=VIEWS, action="append", help="of a field; may be repeated (default: all)")
    add("--side", choices=SIDES, type=str.lower, help="of the profile (default: the thinnest element's)")
    add("--at", type=float, help="the profile's position along its side (default: the middle)")
    add("--quantity", help="u or error for a field; one of Study/Report's names for a study")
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


def read_results(options: argparse.Namespace) -> tuple[list[Field], list[Panel]]:
    fields, panels = [], []
    for path in options.results:
        try:
            path = vtk_of_summary(path)
            if path.suffix not in (".vtu", ".pvtu"):
                panels += read_panels(path, options.x, options.quantity)
            elif options.quantity in (None, "u", "error"):
                fields.append(Field(path, options.quantity or "u"))
            else:
                raise InputError("the --quantity of a field is u or error.")
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}.") from error
        except (LookupError, ValueError, TypeError, ParseError, csv.Error) as error:
            raise InputError(f"{path} is not a result of stroma or stroma-study.") from error
    return fields, panels


def compose(fields: list[Field], panels: list[Panel], options: argparse.Namespace) -> Figure:
    """Each field gets its maps; their profiles share one panel."""
    views = options.view or VIEWS
    maps = [view == "stretched" for view in VIEWS[:2] if view in views]
    has_profile = bool(fields) and "profile" in views
    count = len(fields) * len(maps) + has_profile + len(panels)
    columns = min(count, 4)
    rows = -(-count // columns)
    figure = Figure(figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows), layout="constrained")
    places = (figure.add_subplot(rows, columns, i + 1) for i in range(count))

    for field in fields if maps else []:
        images = [draw_field(next(places), field, stretched) for stretched in maps]
        low = min(image.get_clim()[0] for image in images)
        high = max(image.get_clim()[1] for image in images)
        for image in images:
            image.set_clim((low, high) if field.quantity == "u" else (min(low, -high), max(high, -low)))
        name = field.quantity if len(fields) == 1 else f"{field.quantity} of {literal(field.name)}"
        figure.colorbar(images[-1], ax=images[-1].axes, label=name)
    if has_profile:
        axes = next(places)
        for field in fields:
            draw_profile(axes, field, options.side or thinnest_side(fields[0]), options.at)
        if len(fields) > 1:
            axes.legend(fontsize="small")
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
