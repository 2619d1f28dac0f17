"""The curves of a study, of a branch, of a history, and of samples along a line."""

import csv
import itertools
import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional

from matplotlib.axes import Axes

from ..errors import InputError
from . import literal

LABELS = {"Mesh/Degree": "W", "Problem/Epsilon": "\N{GREEK SMALL LETTER EPSILON}", "max": "largest error"}
ERRORS = ("error_percent", "h2_eps_relative", "balanced", "l2", "max")
MOST_BRANCHES = 4
NO_INFLUX = 1e-6  # of the largest


@dataclass
class Panel:
    title: str
    x: str
    y: str
    is_study: bool = True
    curves: dict[str, list[tuple[Any, float]]] = field(default_factory=dict)
    stabilities: list[Optional[bool]] = field(default_factory=list)  # of a branch's points; None at a fold


@dataclass
class Table:
    """The runs of a study, each with its swept parameters and its quantities."""

    swept: list[str]
    rows: list[dict[str, Any]]
    quantity: str


def number(value: Any) -> Any:
    try:
        return float(value)
    except (TypeError, ValueError):
        return value


def by_path(value: Any, path: str = "") -> dict[str, Any]:
    """The values in a summary, by names such as fields/A/influx/wall."""
    if not isinstance(value, (dict, list)):
        return {path[1:]: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {name: leaf for key, item in items for name, leaf in by_path(item, f"{path}/{key}").items()}


def table_from_json(study: dict[str, Any], field_name: Optional[str]) -> Table:
    rows = []
    for run in study["runs"]:
        summary = run["summary"] or {}
        if summary and field_name not in (None, *summary.get("fields", ["u"])):
            raise InputError(f"the study has no field {field_name}.")
        summary = {**summary, **summary.get("fields", {}).get(field_name, {})}
        row = {**by_path(summary), **summary.get("errors", {}), **summary.get("seconds", {})}
        if row.get("h2_eps_relative") is not None:
            row["error_percent"] = 100 * row["h2_eps_relative"]
        rows.append({**row, **run["parameters"], "status": run["status"]})
    errors = [name for name in study["report"] if name in ERRORS]
    return Table(study["swept"], rows, (errors or study["report"])[0])


def setting(name: str, value: Any) -> str:
    text = f"{value:g}" if isinstance(value, (int, float)) else str(value)
    return text if name == "Case" else f"{LABELS.get(name, name.split('/')[-1])} = {text}"


def study_panels(table: Table, x: Optional[str], y: Optional[str]) -> list[Panel]:
    """The last parameter that is not on the axis tells the curves apart, and the rest the panels."""
    x = x or ("Mesh/Degree" if "Mesh/Degree" in table.swept else table.swept[-1])
    y = y or table.quantity
    if x not in table.swept and not any(x in row for row in table.rows):
        raise InputError(f"--x {x} is neither a quantity nor one of {', '.join(table.swept)}.")
    others = [name for name in table.swept if name != x]
    if x not in table.swept and others:  # such as the error against the unknowns
        others.remove("Mesh/Degree" if "Mesh/Degree" in others else others[-1])

    panels: dict[str, Panel] = {}
    for row in table.rows:
        if row["status"] != "ok" or not isinstance(row.get(y), (int, float)) or row.get(x) is None:
            continue
        settings = [setting(name, row[name]) for name in others if row.get(name) is not None]
        title = ", ".join(settings[:-1])
        panel = panels.setdefault(title, Panel(title, LABELS.get(x, x), LABELS.get(y, y)))
        panel.curves.setdefault("".join(settings[-1:]), []).append((row[x], row[y]))
    if not panels:
        raise InputError(f'no converged run has the quantity "{y}".')
    return list(panels.values())


def history_panels(path: Path, names: list[str], rows: list[dict[str, Any]], x: Optional[str], y: Optional[str],
                   field_name: Optional[str]) -> list[Panel]:
    """One for the probes, one for the integrals and one for the influxes that are not all but 0."""
    for name in {x, y} - {None, *names}:
        raise InputError(f"{path} has no column {name}. It has {', '.join(names)}.")
    x = x or "t"
    columns = [y] if y else [name for name in names[1:] if name.startswith(f"{field_name}_" if field_name else "")]
    if not rows or not columns:
        raise InputError(f"{path} has no " + (f"field {field_name}." if rows else "steps."))
    sizes = {name: max(abs(row[name]) for row in rows) for name in columns}
    panels: dict[str, Panel] = {}
    for name in columns:
        kind = next((kind for kind in ("influx", "probe", "integral", "force", "outflow") if kind in name), name)
        if kind != "influx" or sizes[name] >= NO_INFLUX * max(sizes[other] for other in columns if kind in other):
            panel = panels.setdefault(kind, Panel(path.stem, x, kind, False))
            panel.curves[name] = [(row[x], row[name]) for row in rows]
    return list(panels.values())


def line_panel(path: Path, names: list[str], rows: list[dict[str, Any]], y: Optional[str]) -> Panel:
    """With a curve for each time."""
    y = y or names[names.index("y") + 1]
    if y not in names:
        raise InputError(f"{path} has no column {y}. It has {', '.join(names)}.")
    panel = Panel(path.stem, "distance along the line", y, False)
    start = (rows[0]["x"], rows[0]["y"])
    for row in rows:
        curve = panel.curves.setdefault(f"t = {row['t']:.6g}" if names[0] == "t" else "", [])
        curve.append((math.dist(start, (row["x"], row["y"])), row[y]))
    if all(len({row[axis] for row in rows}) < len(rows) / len(panel.curves) for axis in "xy"):
        raise InputError(f"{path} holds a grid. Draw the field from Output/VTK instead.")
    return panel


def branch_panels(summary: dict[str, Any], y: Optional[str]) -> list[Panel]:
    """One for each quantity, or else for the integral of the first field."""
    def figures(point: dict[str, Any]) -> dict[str, float]:
        return {name: entry["value"] for name, entry in point.get("quantities", {}).items()}

    folds = [fold["value"] for fold in summary["folds"]]
    points = [{**point, "stable": None if point["value"] in folds else point["stable"] is not False}
              for point in summary["branch"]]
    if not points:
        raise InputError("the branch has no points.")
    rows = [{**by_path(point), **figures(point)} for point in points]
    if y is not None and y not in rows[0]:
        raise InputError(f"the branch has no quantity {y}.")
    return [Panel("Branch", summary["branch_constant"], name, False, {"": [(row["value"], row[name]) for row in rows]},
                  [point["stable"] for point in points])
            for name in ([y] if y else list(figures(points[0]))[:MOST_BRANCHES] or ["integral"])]


def draw_branch(axes: Axes, points: list[tuple[Any, float]], stabilities: list[Optional[bool]]) -> None:
    """Its unstable parts are dashed."""
    steps = [False not in pair for pair in zip(stabilities, stabilities[1:])]
    first, labels = 0, {True: "stable", False: "unstable"}
    for is_stable, run in itertools.groupby(steps):
        last = first + len(list(run))
        axes.plot(*zip(*points[first:last + 1]), "-" if is_stable else "--", color="C0", marker=".", markersize=4,
                  label=labels.pop(is_stable, None))
        first = last
    if folds := [point for point, stable in zip(points, stabilities) if stable is None]:
        axes.plot(*zip(*folds), "o", color="C3", label="fold")
    if steps:
        axes.legend(fontsize="small")


def read_panels(path: Path, x: Optional[str], y: Optional[str], field_name: Optional[str]) -> list[Panel]:
    if path.suffix.lower() == ".json":
        content = json.loads(path.read_bytes())
        if "branch" in content:
            return branch_panels(content, y)
        return study_panels(table_from_json(content, field_name), x, y)
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as stream:
        reader = csv.DictReader(stream)
        rows = [{name: number(text) for name, text in row.items() if text} for row in reader]
        names = list(reader.fieldnames or [])
    if "status" in names:
        quantity = "error_percent" if any("error_percent" in row for row in rows) else "error_estimate"
        return study_panels(Table(names[:names.index("status")], rows, quantity), x, y)

    if "x" not in names and names[0] == "t":
        return history_panels(path, names, rows, x, y, field_name)
    return [line_panel(path, names, rows, y or field_name)]


def draw_panel(axes: Axes, panel: Panel) -> None:
    for name, curve in panel.curves.items():
        xs, ys = zip(*curve)
        if not all(isinstance(value, (int, float)) for value in xs):
            xs = tuple(literal(str(value)) for value in xs)
        if panel.stabilities:
            draw_branch(axes, curve, panel.stabilities)
            continue
        axes.plot(xs, ys, marker="o" if panel.is_study else "", markersize=4, label=literal(name))
    xs, ys = zip(*(point for curve in panel.curves.values() for point in curve))
    if panel.is_study and max(ys) > 0 and min(ys) >= 0:
        axes.set_yscale("log")
    if all(isinstance(v, (int, float)) and v > 0 for v in xs) and max(xs) > (50 if panel.is_study else 1000) * min(xs):
        axes.set_xscale("log")
    axes.set(title=literal(panel.title), xlabel=literal(panel.x), ylabel=literal(panel.y))
    axes.grid(alpha=0.3)
    if any(panel.curves):
        axes.legend(fontsize="small")
