"""What users stored with release 2 still runs, opens and agrees."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from harness import ROOT, keys, read_grid, run, solve

DECKS = ROOT / "tests/release2/decks"
RESULTS = ROOT / "tests/release2/results"


@pytest.mark.parametrize("deck", sorted(DECKS.glob("*.yaml")), ids=lambda deck: deck.name)
def test_deck_gives_its_stored_summary(deck):
    old, new = json.loads((RESULTS / f"{deck.stem}.json").read_text()), solve(deck)
    assert keys(old) <= keys(new)
    assert [new[key] for key in ("format", "epsilon", "converged")] == [1, old["epsilon"], True]
    size = {"catalyst_pellet": 40, "charged_pore": 5, "hartmann_duct": 4e-3, "two_materials": 3}.get(deck.stem, 2)
    share = old["error_estimate"] + new["error_estimate"] + 1e-10
    assert new["area"] == pytest.approx(old["area"], rel=1e-12)
    assert new["integral"] == pytest.approx(old["integral"], abs=size * share * old["area"])
    assert [p["u"] for p in new["probes"]] == pytest.approx([p["u"] for p in old["probes"]], abs=size * share)
    largest_flux = max(1, *map(abs, old["flux"].values()))
    assert new["flux"] == pytest.approx(old["flux"], abs=100 * share * largest_flux)


def test_stored_field_opens_with_its_names_and_plots():
    shutil.copytree(RESULTS, ".", dirs_exist_ok=True)
    done = run("stroma-plot", "curved.vtu", "curved.json", "--side", "rim", "-o", "all.png")
    assert done.returncode == 0, done.stderr
    assert read_grid("curved.vtu").GetNumberOfCells() == json.loads(Path("curved.json").read_text())["elements"]

    from stroma.plotting.field import Field
    solve(DECKS / "curved.yaml", "Output/VTK=today.vtu")
    xs, ys = np.array([-1.2, 0.1]), np.array([0.2, 0.7])
    for field in (Field(Path(name), "u") for name in ("curved.vtu", "today.vtu")):
        assert (field.boundaries, field.regions, field.is_product) == (["rim"], ["", "core"], False)
        assert field.sample(xs, ys) == pytest.approx(xs[:, None] + ys**2, abs=1e-4)


def test_wall_samples_keep_their_columns_and_their_meaning():
    solve(DECKS / "curved.yaml", "Output/Wall Samples=walls.csv")
    for path in (RESULTS / "walls.csv", "walls.csv"):
        table = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
        assert table.dtype.names[:6] == ("boundary", "s", "x", "y", "u", "dudn")
        x, y = table["x"], table["y"]
        assert table["u"] == pytest.approx(x + y**2, abs=1e-4)
        assert table["dudn"] == pytest.approx((x / 4 + 2 * y**2) / np.hypot(x / 4, y), abs=1e-2)
        assert np.diff(table["s"]) == pytest.approx(np.hypot(np.diff(x), np.diff(y)), rel=1e-2)
