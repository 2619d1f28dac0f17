"""Quantities, branches, modes and flows in the files that the programs write, and in their pictures."""

import math

import meshio
import numpy as np
import pandas
import pytest
from PIL import Image

from harness import read_grid, run, solve

CHANNEL = """Stroma:
  Problem:
    Flow: {Viscosity: 1, Boundary: {Left: {Inflow: 1}, Right: {Pressure: 0}}}
    Quantities: {fastest: {Maximum: vx}}
  Mesh: {Tolerance: 1e-4}
"""
DISK = "Stroma: {Problem: {Constants: {k: 1}, Curves: {rim: {Circle: [0, 0, 1]}}, Diffusion: 1, Reaction: 0, %s}}"


def deck(tmp_path, text):
    (tmp_path / "deck.yaml").write_text(text)
    return tmp_path / "deck.yaml"


def colours_of(*arguments):
    done = run("stroma-plot", *arguments, "-o", "picture.png")
    assert done.returncode == 0, done.stderr
    return {colour for _, colour in Image.open("picture.png").convert("RGB").getcolors(1 << 24)}


@pytest.mark.parametrize("ranks, name", [(1, "flow.vtu"), (2, "flow.pvtu")])
def test_a_flow_has_its_forces_and_a_vector(tmp_path, ranks, name):
    summary = solve(deck(tmp_path, CHANNEL), "Output/VTK=flow.vtu", ranks=ranks)
    assert list(summary["fields"]) == ["vx", "vy", "p"]
    assert summary["force"]["top"] == pytest.approx({"x": 6, "y": 6}, rel=1e-4)
    assert summary["outflow"]["right"] == pytest.approx(1, rel=1e-12)
    assert summary["quantities"]["fastest"]["y"] == pytest.approx(0.5, abs=1e-2)
    assert summary["fields"]["p"]["maximum"] == pytest.approx(12, rel=1e-3)
    assert read_grid(name).GetPointData().GetVectors().GetRange(0)[1] == pytest.approx(1.5, rel=1e-2)
    assert len(colours_of(name)) > 200


def test_a_history_has_the_quantities_and_the_unknowns(tmp_path):
    problem = "Boundary: {Influx: 1}, Quantities: {gain: {Influx: u}}, Unknowns: {sum: {Rate: gain}}"
    solve(deck(tmp_path, DISK % problem), "Time/End=0.5", "Mesh/Tolerance=1e-3", "Output/History=steps.csv")
    steps = pandas.read_csv("steps.csv")
    assert np.allclose(steps["sum"], 2 * math.pi * steps["t"], atol=1e-3)


def test_the_shapes_of_modes_are_written_and_drawn(tmp_path):
    summary = solve(deck(tmp_path, DISK % "Source: 0"), "Modes/Count=2", "Output/VTK=modes.vtu")
    assert summary["modes"][0]["real"] == pytest.approx(2.404825557695773 ** 2, rel=1e-6)
    assert meshio.read("modes.vtu").point_data["mode 1"].max() == pytest.approx(1, abs=1e-2)
    assert len(colours_of("modes.vtu")) > 200


def test_a_branch_is_drawn_with_its_fold(tmp_path):
    summary = solve(deck(tmp_path, DISK % "Source: k*exp(u)"), "Branch/Constant=k", "Branch/Maximum Folds=1",
                    "Mesh/Tolerance=1e-4", "Output/Summary=branch.json")
    assert summary["folds"][0]["value"] == pytest.approx(2, rel=1e-4)
    assert (summary["branch"][0]["stable"], summary["branch"][-1]["stable"]) == (True, False)
    assert summary["integral"] == summary["branch"][-1]["integral"]
    assert (214, 39, 40) in colours_of("branch.json")
