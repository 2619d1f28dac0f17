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

from matplotlib.figure import Figure

from ..errors import InputError
from .curves import Panel, read_panels
from .field import Field
from .figure import FORMATS, VIEWS, Choices, require_format, save
from .series import Series

DECKS = (".xml", ".yaml", ".yml")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="stroma-plot", description="Draws the results of stroma and stroma-study.")
    add = parser.add_argument
    add("results", metavar="RESULT", type=Path, nargs="+",
        help="a .vtu, .pvtu or .pvd file, a summary that names one or has a branch, a study's .json or .csv, "
             "a history, samples on a line, or a deck, to see its patches")
    add("-o", "--output", metavar="PICTURE", type=Path, required=True, help=", ".join(FORMATS))
    add("--view", choices=VIEWS, action="append", help="of a field; may be repeated")
    add("--side", help="the boundary of the profile (default: where the field is steepest)")
    add("--at", type=float, help="the profile's place: x or y on a rectangle, else the length along the wall")
    add("--zoom", type=float, nargs=2, metavar=("X", "Y"), help="its centre (default: where the profile starts)")
    add("--width", type=float, help="of the zoom (default: a few widths of the layer)")
    add("--quantity", help="u or error for a field; one of Study/Report's names for a study; a history's column; "
                           "a quantity of a branch")
    add("--time", type=float, help="one output of a .pvd file (default: all)")
    add("--field", help='of several, or a shape such as "mode 2" (default: the flow, the modes or the first)')
    add("--x", help="a study's parameter or quantity, or a history's column, on the horizontal axis")
    return parser.parse_args()


def vtk_of_summary(path: Path) -> Path:
    """The VTK file that a summary names; any other path as it is."""
    summary = json.loads(path.read_bytes()) if path.suffix.lower() == ".json" else {"runs": []}
    if "runs" in summary or "branch" in summary:
        return path
    for name in sorted(summary["files"], key=lambda name: not name.endswith(".pvd")):
        if name.endswith(("vtu", ".pvd")):
            return Path(name) if Path(name).exists() else path.parent / Path(name).name
    raise InputError(f"{path} is a summary without a field. Run stroma with Output/VTK.")


def patches_of(deck: Path) -> Field:
    """From the stroma beside this program, which solves nothing for it."""
    beside = Path(os.environ.get("STROMA_BIN", Path(sys.argv[0]).resolve().parent)) / "stroma"
    done = subprocess.run([beside.absolute(), deck.absolute(), "--patches"], capture_output=True, check=False)
    if done.returncode != 0:
        raise InputError(done.stderr.decode(errors="replace").strip().removeprefix("stroma: "))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{deck.stem}.vtu"
        path.write_bytes(done.stdout)
        return Field(path, "u")


def read_results(options: argparse.Namespace) -> tuple[list[tuple[Series, Choices]], list[Panel]]:
    choices = Choices(options.view or [], options.side, options.at, options.zoom, options.width)
    results, panels = [], []
    for path in options.results:
        try:
            path = vtk_of_summary(path)
            if path.suffix.lower() in DECKS:
                results.append((Series([patches_of(path)]), Choices(["patches"])))
            elif path.suffix not in (".vtu", ".pvtu", ".pvd"):
                panels += read_panels(path, options.x, options.quantity, options.field)
            elif options.quantity in (None, "u", "error"):
                results.append((Series.read(path, options.quantity or "u", options.field, options.time), choices))
            else:
                raise InputError("the --quantity of a field is u or error. Choose among fields with --field.")
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}.") from error
        except (LookupError, ValueError, TypeError, ParseError, csv.Error) as error:
            raise InputError(f"{path} is not a result of stroma or stroma-study.") from error
    return results, panels


def main() -> int:
    options = parse_arguments()
    try:
        require_format(options.output)
        save(Figure(), *read_results(options), options.output)
    except InputError as error:
        print(f"stroma-plot: {error}", file=sys.stderr)
        return 2
    return 0
