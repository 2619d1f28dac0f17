"""What questions and general fluxes cost beside a plain run: PROGRAM INPUTS"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

PLATE = ("Curves: {rim: {Polygon: [0, 0, 3, 0, 3, 2, 0, 2]}, pin: {Circle: [2, 1, 0.25]}, "
         "core: {Circle: [1, 1, 0.5], Region: true}}")
FIT = (f"{PLATE}, Constants: {{D: 1, k: 30, f: 1, c: 2, h: 3}}, Diffusion: D, Reaction: 0, Nonlinear Reaction: k*u^2, "
       "Source: f, Boundary: {rim: {Dirichlet: c}, pin: {Influx: -h*u}}, Quantities: {q: {Influx: u, Over: [rim]}}")
JOINT = f"{PLATE}, Diffusion: 1, Reaction: 0, Regions: {{core: {{Diffusion: 9, Source: 1}}}}"


def summary_of(deck: Path, *settings: str) -> Any:
    """That of the quickest of five runs."""
    command = [sys.argv[1], str(deck), "--json", *(word for setting in settings for word in ("--set", setting))]
    runs = [json.loads(subprocess.run(command, capture_output=True, check=False, cwd=deck.parent).stdout)
            for _ in range(5)]
    return min(runs, key=seconds_of)


def seconds_of(summary: Any) -> float:
    return float(summary["seconds"]["setup"] + summary["seconds"]["solve"])


def main(folder: Path) -> None:
    def seconds(problem: str, *settings: str) -> float:
        (folder / "deck.yaml").write_text(f"Stroma: {{Problem: {{{problem}}}}}")
        summary = summary_of(folder / "deck.yaml", *settings)
        if not summary["converged"]:
            raise SystemExit(f"{problem} has not converged: {summary['warnings']}")
        return seconds_of(summary)

    plain = seconds(FIT)
    print(f"five derivatives, in further runs  {seconds(FIT, 'Output/Derivatives=[D,k,f,c,h]') / plain - 1:.2f}")
    print(f"four modes, in runs                {seconds(FIT, 'Modes/Count=4') / plain:.2f}")
    curve = (Path(sys.argv[2]) / "ignition_curve.yaml").read_text()
    pellet, cold = folder / "pellet.yaml", folder / "cold.yaml"
    pellet.write_text(curve)
    cold.write_text("".join(line for line in curve.splitlines(True) if "Branch" not in line))
    # Between the folds, a run from cold finds only the unignited state, which is the cheapest.
    for name, start, end in (("unignited", 0.02, 0.55), ("ignited", 0.6, 3), ("the whole curve", 0.1, 0.65)):
        branch = summary_of(pellet, f"Problem/Constants/ph={start}", f"Branch/To={end}")
        stable = [point["value"] for point in branch["branch"] if point["stable"]]
        runs = [summary_of(cold, f"Problem/Constants/ph={value}") for value in stable[::3]]
        each = statistics.mean(seconds_of(run) for run in runs if run["converged"])
        print(f"a point of a branch, in cold runs  {seconds_of(branch) / len(branch['branch']) / each:.2f}, {name}")
    contact = seconds(JOINT + ", Boundary: {core: {Contact Resistance: 0.1}}")
    print(f"a part with a contact, and without {contact / seconds(JOINT):.2f}")
    moving = f"{PLATE}, Fields: {{A: {{Diffusion: 1, Source: 1 + B - A}}, B: {{Diffusion: NU, Source: A - 2*B}}}}"
    one = seconds(f"{PLATE}, Diffusion: 1, Reaction: 0.5, Source: 1")
    still, mobile = (seconds(moving.replace("NU", nu)) - one for nu in "01")
    print(f"a field that stays put, in mobile ones {still / mobile:.2f}")


with tempfile.TemporaryDirectory() as directory:
    main(Path(directory))
