"""The files of unsteady runs and of several fields, and runs that end early."""

import csv
import json
import math
import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy

from harness import INPUTS, command, read_grid, run, solve

# A = exp(-t) sin x and B = t exp(-t) sin x.
DECK = """Stroma:
  Problem:
    Domain: [0, pi, 0, 1]
    Diffusion: 1
    Fields:
      A: {Initial Value: sin(x), Boundary: {Bottom: {Influx: 0}, Top: {Influx: 0}}}
      B: {Source: A, Boundary: {Bottom: {Influx: 0}, Top: {Influx: 0}}}
  Time: {End: 1, Outputs: [0.1, 0.5]}
  Output: {VTK: u.vtu, History: steps.csv, Summary: run.json, Probes: [1, 0.5],
           Samples: line.csv, Sample Line: [0, 0.5, 3, 0.5], Wall Samples: walls.csv}
"""
ENDLESS = ["Time/End=1e7", "Problem/Fields/A/Source=sin(t)"]


@pytest.fixture(autouse=True)
def deck(in_scratch_folder):
    Path("deck.yaml").write_text(DECK)


def table(name):
    return np.genfromtxt(name, delimiter=",", names=True)


def listed():
    return {float(node.get("timestep")): node.get("file") for node in ElementTree.parse("u.pvd").iter("DataSet")}


@pytest.mark.parametrize("ranks", [1, 2])
def test_every_file_has_every_field_at_every_time(ranks):
    summary = solve("deck.yaml", ranks=ranks)
    assert list(listed()) == [output["t"] for output in summary["times"]] == [0.1, 0.5, 1]
    for output, (t, name) in zip(summary["times"], listed().items()):
        assert output["fields"]["B"]["integral"] == pytest.approx(2 * t * math.exp(-t), abs=2e-6)
        grid = read_grid(name)
        x = vtk_to_numpy(grid.GetPoints().GetData())[:, 0]
        assert vtk_to_numpy(grid.GetPointData().GetArray("B")) == pytest.approx(t * np.exp(-t) * np.sin(x), abs=1e-6)
    line, steps, walls = table("line.csv"), table("steps.csv"), table("walls.csv")
    assert line["A"] == pytest.approx(np.exp(-line["t"]) * np.sin(line["x"]), abs=1e-6)
    assert (steps["t"][0], steps["t"][-1]) == (0.1, 1) and len(steps) > 10
    assert steps["A_probe_1"] == pytest.approx(np.exp(-steps["t"]) * math.sin(1), abs=2e-6)
    assert steps["A_influx_Left"] == pytest.approx(-np.exp(-steps["t"]), abs=1e-5)
    assert walls["A_influx"].min() == pytest.approx(-math.exp(-0.1), abs=1e-4)


def test_plot_draws_profiles_a_history_and_an_animation():
    solve("deck.yaml")
    for arguments in (["run.json", "steps.csv", "line.csv", "--field", "B", "-o", "p.png"],
                      ["u.pvd", "--time", 0.5, "-o", "q.png"], ["u.pvd", "-o", "p.gif"]):
        done = run("stroma-plot", *arguments)
        assert done.returncode == 0, done.stderr
        assert np.asarray(Image.open(arguments[-1]).convert("L")).std() > 20
    assert Image.open("p.gif").n_frames == 3
    for arguments, message in ((["u.pvd", "--time", 0.3], "only the times"), (["u.vtu", "--field", "C"], "It has A, B"),
                               (["steps.csv", "--quantity", "z"], "no column z")):
        assert message in run("stroma-plot", *arguments, "-o", "r.png").stderr


def assert_ended_early(cause):
    summary = json.loads(Path("run.json").read_text())
    assert not summary["converged"] and 0.5 <= summary["t"] < 1e7 and cause in summary["warnings"][-1]
    assert list(listed()) == [output["t"] for output in summary["times"]] == [0.1, 0.5]
    assert all(read_grid(name).GetNumberOfCells() > 0 for name in listed().values())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_outputs(number):
    with subprocess.Popen(command("stroma", "deck.yaml", settings=ENDLESS), stdout=subprocess.DEVNULL) as child:
        while child.poll() is None and not (Path("u.pvd").exists() and len(listed()) == 2):
            time.sleep(0.05)
        child.send_signal(number)
        # A shell leaves its loop only if the program dies of Ctrl-C.
        assert child.wait(60) == (3 if number == signal.SIGTERM else -signal.SIGINT)
    assert_ended_early("interrupted")


def test_an_ignored_signal_stays_ignored():
    with subprocess.Popen(command("stroma", "deck.yaml", settings=ENDLESS), stdout=subprocess.DEVNULL,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN)) as child:
        while child.poll() is None and not Path("u.pvd").exists():
            time.sleep(0.05)
        child.send_signal(signal.SIGINT)
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(1)
        child.terminate()
        assert child.wait(60) == 3


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_stops_within_its_first_step(ranks):
    summary = solve("deck.yaml", "Mesh/Maximum Seconds=1e-9", ranks=ranks, status=3)
    assert (summary["t"], summary["time_steps"], summary["times"]) == (0, 0, [])
    assert summary["probes"][0]["u"] == pytest.approx(math.sin(1), abs=1e-3)


@pytest.mark.parametrize("ranks", [1, 2])
def test_maximum_seconds_hold_on_the_first_mesh(ranks):
    summary = solve(INPUTS / "bracket.yaml", "Mesh/Maximum Seconds=1e-9", "Output/VTK=u.vtu", ranks=ranks, status=3)
    assert summary["error_estimate"] is None and "the first mesh is not solved yet" in summary["warnings"][-1]


def test_an_output_at_the_start_opens_every_file():
    summary = solve("deck.yaml", "Time/Outputs={0, 0.5, 0.9999999999999999}")
    assert list(listed()) == [output["t"] for output in summary["times"]] == [0, 0.5, 1]
    steps, line = table("steps.csv"), table("line.csv")
    assert steps["t"][0] == line["t"][0] == 0 and steps["t"][1] < 0.1
    assert steps["A_probe_1"] == pytest.approx(np.exp(-steps["t"]) * math.sin(1), abs=1e-5)
    assert line["A"] == pytest.approx(np.exp(-line["t"]) * np.sin(line["x"]), abs=1e-6)


def test_no_two_columns_share_a_name():
    Path("deck.yaml").write_text(DECK.replace(" B: {Source: A,", " s: {Source: 1}\n      A_x: {Source: A,"))
    solve("deck.yaml", "Mesh/Tolerance=1e-2")
    assert Path("line.csv").read_text().startswith("t,x,y,A,A_x_,A_y,s,s_x,s_y,A_x,A_x_x,A_x_y\n")
    assert Path("walls.csv").read_text().startswith("t,boundary,s,x,y,A,A_dudn,A_influx,s_,s_dudn,")


def test_an_idle_rank_has_no_piece():
    Path("u_2.vtu").write_text("of an earlier run")
    solve("deck.yaml", "Mesh/Type=p", "Mesh/Degree=8", ranks=3)
    pieces = [node.get("Source") for node in ElementTree.parse("u.pvtu").iter("Piece")]
    assert pieces == [path.name for path in Path().glob("u_?.vtu")] and len(meshio.read(pieces[0]).points) > 0
    assert read_grid("u.pvtu").GetNumberOfCells() == 1


def test_maximum_seconds_ends_all_ranks_with_a_summary():
    summary = solve("deck.yaml", *ENDLESS, "Mesh/Maximum Seconds=1", ranks=2, status=3)
    assert summary["t"] < 1e7 and "Maximum Seconds" in summary["warnings"][-1]
    assert json.loads(Path("run.json").read_text())["times"] == summary["times"]


def test_a_study_reports_any_field():
    solve("deck.yaml", "Study/Time/End={1, 2}", "Study/Report={fields/B/integral}", "Study/CSV=study.csv",
          program="stroma-study")
    rows = csv.DictReader(Path("study.csv").read_text().splitlines())
    assert [float(row["fields/B/integral"]) for row in rows] == pytest.approx([2 / math.e, 4 / math.e**2], abs=3e-6)


def test_the_work_is_counted():
    steady = solve(INPUTS / "l_shape.yaml")
    # A linear problem is set up and factored once on each mesh, and once more for its estimate.
    assert steady["work"] == {"setups": 2 * steady["solves"], "factorisations": 2 * steady["solves"],
                              "rejected_steps": 0, "returns": 0}
    # A rate that changes needs new terms in each step, in both marches, but seldom new factors.
    summary = solve("deck.yaml", "Problem/Fields/B/Reaction=t/100")
    assert summary["work"]["setups"] >= 2 * summary["time_steps"]
    assert 2 <= summary["work"]["factorisations"] < summary["work"]["setups"] / 2
    # A step cannot foresee the time at which a field passes a level.
    assert solve("deck.yaml", "Problem/Fields/B/Source=max(0.5 - A, 0)", "Mesh/Tolerance=1e-3",
                 "Problem/Fields/A/Initial Value=1", "Problem/Fields/A/Reaction=1",
                 "Problem/Fields/A/Boundary/Influx=0", "Time/End=3")["work"]["rejected_steps"] > 0


def test_a_history_starts_where_it_is_asked_to():
    for first in (0, 0.03, 0.1, 0.7):
        summary = solve("deck.yaml", f"Output/History From={first}")
        steps = table("steps.csv")
        assert (steps["t"][0], steps["t"][-1]) == (first, 1)
        assert steps["B_probe_1"] == pytest.approx(steps["t"] * np.exp(-steps["t"]) * math.sin(1), abs=2e-6)
        assert [output["t"] for output in summary["times"]] == [0.1, 0.5, 1]
    late = run("stroma", "deck.yaml", settings=["Output/History From=2"])
    assert late.returncode == 2 and "History From" in late.stderr
    Path("deck.yaml").write_text(DECK.replace(", Outputs: [0.1, 0.5]", ""))
    assert [output["t"] for output in solve("deck.yaml")["times"]] == [1]
    assert table("steps.csv")["t"][0] == 0
