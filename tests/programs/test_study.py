"""stroma-study, and with it the tables of the paper."""

import csv
import json
import os
import pty
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from harness import INPUTS, ROOT, command, run, solve

FOUR_LAYERS = INPUTS / "four_layers.xml"
TABLES = INPUTS / "paper/tables.xml"


def rows_of(path):
    with open(path, newline="") as stream:
        return list(csv.DictReader(stream))


def test_defaults_match_or_beat_the_published_tables():
    done = run("stroma-study", TABLES, timeout=600)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("error_percent") == 14
    ours = {}
    for row in rows_of("tables.csv"):
        elements = np.prod(json.loads(f"[{row['Mesh/Elements'].strip('{}') or 2}]"))
        key = (row["Case"][-1], elements, int(row["Mesh/Degree"]), float(row["Problem/Epsilon"]))
        ours[key] = float(row["error_percent"])

    published = rows_of(ROOT / "tests/acceptance/data/published_errors.csv")
    assert len(published) == len(ours) == 510
    beaten = 0
    for cell in published:
        error = ours[cell["example"], int(cell["elements"]), int(cell["W"]), float(cell["eps"])]
        theirs = float(cell["error_percent"])
        beaten += error < theirs
        if int(cell["W"]) >= 8 and theirs < 10:
            assert error <= max(2 * theirs, 2e-6), cell
    print(f"{beaten} of 510 cells are beaten")
    assert beaten >= 375  # as many as the independent model


@pytest.mark.parametrize("ranks", [1, 2])
def test_failed_run_is_marked_and_the_sweep_goes_on(ranks):
    settings = ["Study/Problem/Reaction={1, -x}", "Study/Mesh/Degree={1, 16}", "Study/CSV=s.csv", "Study/JSON=s.json"]
    done = run("stroma-study", FOUR_LAYERS, settings=settings, ranks=ranks)
    assert done.returncode == 3
    assert done.stdout.count("failed") == 3
    rows = rows_of("s.csv")
    assert [row["status"] for row in rows] == ["failed", "ok", "failed", "failed"]
    assert "Mesh/Degree" in rows[0]["message"] and float(rows[1]["max"]) < 1e-6
    assert rows[2]["Problem/Reaction"] == "'-x"  # no formula to a spreadsheet
    study = json.loads(Path("s.json").read_text())
    assert study["complete"] and study["runs"][2]["parameters"] == {"Problem/Reaction": "-x", "Mesh/Degree": 1}


@pytest.mark.parametrize("setting, message", [
    ("Study/Mesh/Degre={4}", 'Did you mean "Degree"?'), ("Study/Mesh/Degree={4, x}", '"x" depends on x or y'),
    ("Mesh/Degree=4", "nothing to sweep")])
def test_bad_study_is_refused_before_it_starts(setting, message):
    done = run("stroma-study", FOUR_LAYERS, settings=[setting])
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr


def test_interrupted_study_shows_progress_and_keeps_its_rows():
    degrees = ", ".join(["24"] * 5000)
    terminal, its_end = pty.openpty()
    study = command("stroma-study", FOUR_LAYERS, settings=[f"Study/Mesh/Degree={{{degrees}}}", "Study/JSON=s.json"])
    with subprocess.Popen(study, stdout=subprocess.DEVNULL, stderr=its_end) as process:
        os.close(its_end)
        shown = b""
        while b"of 5000" not in shown:
            shown += os.read(terminal, 1000)
        while process.poll() is None and not Path("s.json").exists():
            time.sleep(0.05)
        process.kill()
    kept = json.loads(Path("s.json").read_text())
    assert b"\r" in shown and not kept["complete"] and kept["runs"][0]["status"] == "ok"


@pytest.mark.parametrize("ranks", [1, 3])
def test_exported_system_has_the_condition_number_and_the_solution(ranks):
    summary = solve(FOUR_LAYERS, "Problem/Epsilon=0.1", "Problem/Exact Solution=exp(x + 2*y)", "Mesh/Degree=2",
                    "Solver/Preconditioner=None", "Output/Matrix Market=A.mtx", ranks=ranks)
    matrix = scipy.io.mmread("A.mtx").toarray()
    assert summary["condition_estimate"] == pytest.approx(np.linalg.cond(matrix), rel=0.02)
    means = np.linalg.solve(matrix, scipy.io.mmread("A_rhs.mtx")).ravel()[::9] / 2
    areas = np.outer(summary["mesh"]["x"]["widths"], summary["mesh"]["y"]["widths"]).ravel()
    assert means @ areas == pytest.approx(summary["integral"], rel=1e-10)
