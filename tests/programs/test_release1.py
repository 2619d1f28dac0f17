"""What users stored with release 1 still runs, opens and agrees."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from harness import ROOT, keys, run, solve

DECKS = ROOT / "tests/release1/decks"
RESULTS = ROOT / "tests/release1/results"


def assert_agrees(new, old):
    assert keys(old) <= keys(new)
    assert [new[key] for key in ("format", "epsilon", "converged")] == [1, old["epsilon"], True]
    size = max([1, abs(old["integral"])] + [abs(probe["u"]) for probe in old["probes"]])
    slack = size * (old["error_estimate"] + new["error_estimate"] + 1e-10)
    assert new["integral"] == pytest.approx(old["integral"], abs=slack)
    assert [probe["u"] for probe in new["probes"]] == pytest.approx([probe["u"] for probe in old["probes"]], abs=slack)
    if old["solves"] == 1:
        assert [new.get(key) for key in ("mesh", "unknowns")] == [old.get(key) for key in ("mesh", "unknowns")]
        assert new["flux"] == pytest.approx(old["flux"], rel=1e-7, abs=1e-9 / old["epsilon"])


@pytest.mark.parametrize("deck", sorted(DECKS.glob("*.*ml")), ids=lambda deck: deck.name)
def test_deck_gives_its_stored_summary(deck):
    stored = RESULTS / f"{deck.stem}.json"
    if '"Study"' in deck.read_text():
        done = run("stroma-study", deck, "--json", settings=["Study/Mesh/Degree={2}"])
        assert all(row["status"] != "failed" for row in json.loads(done.stdout)["runs"])
    else:
        assert_agrees(solve(deck), json.loads(stored.read_text()))


def test_study_gives_its_stored_result():
    old = json.loads((RESULTS / "study.json").read_text())
    new = solve(DECKS / "convergence.xml", "Study/Mesh/Degree={4, 12}", "Study/CSV=study.csv", program="stroma-study")
    assert keys(old) <= keys(new)
    assert Path("study.csv").read_text().split("\n")[0] == (RESULTS / "study.csv").read_text().split("\n")[0]
    for ours, theirs in zip(new["runs"], old["runs"], strict=True):
        assert ours["parameters"] == theirs["parameters"]
        assert_agrees(ours["summary"], theirs["summary"])


def test_stored_results_open_and_hold_todays_field():
    shutil.copytree(RESULTS, ".", dirs_exist_ok=True)
    done = run("stroma-plot", "field.vtu", "field.json", "study.json", "study.csv", "-o", "all.png")
    assert done.returncode == 0, done.stderr

    from stroma.plotting.field import Field
    solve(DECKS / "four_layers.xml", "Mesh/Degree=8", "Output/VTK=today.vtu")
    xs = np.array([1e-8, 0.5])
    stored, today = (Field(Path(name), "u").sample(xs, xs) for name in ("field.vtu", "today.vtu"))
    assert stored == pytest.approx(today, abs=1e-10)
    assert stored == pytest.approx(np.outer(1 - np.exp(-xs / 1e-8), 1 - np.exp(-xs / 1e-8)), abs=2e-3)
