"""What users stored with release 3 still runs, opens and agrees."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from harness import ROOT, keys, read_grid, run, solve

FROZEN = ROOT / "tests/release3"
RESULTS = FROZEN / "results"
FILES = ["Output/VTK=series.vtu", "Output/History=history.csv", "Output/Samples=line.csv",
         "Output/Sample Line={0, 0.25, 1, 0.25}", "Output/Sample Counts={5}", "Output/Summary=series.json"]

# The largest value of any field, which the estimates are shares of.
SIZES = {"double_layer": 4, "hunt_duct": 2e-3, "quenched_billet": 1000, "radiating_slab": 1000, "series": 3}


@pytest.mark.parametrize("deck", sorted(FROZEN.glob("decks/*.yaml")), ids=lambda deck: deck.name)
def test_deck_gives_its_stored_summary(deck):
    old, new = json.loads((RESULTS / f"{deck.stem}.json").read_text()), solve(deck)
    assert keys(old) <= keys(new)
    assert [new[key] for key in ("format", "converged")] == [1, True] and list(new["fields"]) == list(old["fields"])
    assert [output["t"] for output in new.get("times", [])] == [output["t"] for output in old.get("times", [])]
    for before, after in zip(old.get("times", [old]), new.get("times", [new])):
        for name, was in before["fields"].items():
            now = after["fields"][name]
            share = was["error_estimate"] + now["error_estimate"] + 1e-10
            error = SIZES.get(deck.stem, 1) * share
            assert now["integral"] == pytest.approx(was["integral"], abs=error * old.get("volume", old["area"]))
            assert [p["u"] for p in now["probes"]] == pytest.approx([p["u"] for p in was["probes"]], abs=error)
            largest = max(1, *map(abs, was["influx"].values()))
            assert now["influx"] == pytest.approx(was["influx"], abs=100 * share * largest)


@pytest.mark.parametrize("is_stored", [True, False])
def test_series_keeps_its_files_and_their_meaning(is_stored):
    if is_stored:
        shutil.copytree(RESULTS, ".", dirs_exist_ok=True)
    else:
        solve(FROZEN / "decks/series.yaml", *FILES)
    listed = {float(node.get("timestep")): node.get("file") for node in ElementTree.parse("series.pvd").iter("DataSet")}
    assert listed == {0.25: "series_t1.vtu", 0.5: "series_t2.vtu", 1: "series.vtu"}
    for t, name in listed.items():
        grid = meshio.read(name)
        assert grid.point_data["A"] == pytest.approx(t * (2 + grid.points[:, 0]), abs=3e-4)
        assert read_grid(name).GetPointData().GetArray("B").GetRange() == pytest.approx((3 * t, 3 * t), abs=3e-4)

    for name in ("history.csv", "line.csv"):
        assert Path(name).read_text().splitlines()[0] == (RESULTS / name).read_text().splitlines()[0]
    history, line = (np.genfromtxt(name, delimiter=",", names=True) for name in ("history.csv", "line.csv"))
    assert (history["t"][0], history["t"][-1]) == (0.25, 1)
    assert history["A_probe_1"] == pytest.approx(2.5 * history["t"], abs=3e-4)
    assert line["A"] == pytest.approx(line["t"] * (2 + line["x"]), abs=3e-4) and len(line) == 15

    done = run("stroma-plot", "series.json", "history.csv", "line.csv", "--field", "B", "-o", "all.png")
    assert done.returncode == 0, done.stderr


def test_script_still_runs():
    pytest.importorskip("stroma._core")
    done = subprocess.run([sys.executable, "-B", FROZEN / "examples/script.py"], capture_output=True, text=True,
                          timeout=300, env={**os.environ, "MPLBACKEND": "agg"})
    assert (done.returncode, done.stdout) == (0, "done\n"), done.stderr
