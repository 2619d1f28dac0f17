"""Results that travel between processes, and into notebooks."""

import io
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import stroma
from PIL import Image

from harness import INPUTS, command, read_grid, run

SLAB = {"Problem": {"Diffusion": 1, "Reaction": 0, "Initial Value": "sin(pi*x)*sin(pi*y)"},
        "Time": {"End": 0.1, "Outputs": [0.05]}, "Mesh": {"Tolerance": 1e-4}}


def test_the_version_is_that_of_the_programs_and_of_this_release():
    assert run("stroma", "--version").stdout.split() == ["stroma", stroma.__version__]
    assert stroma.solve(SLAB).summary["version"] == stroma.__version__ != "1.0.0"


@pytest.mark.filterwarnings("ignore::stroma.StromaWarning")
@pytest.mark.parametrize("deck", ["four_layers.xml", "bracket.yaml", "microdisk.yaml", "cylinder_in_flow.yaml",
                                  "chip_on_board.yaml", "drum.yaml", "quenched_billet.yaml"])
def test_a_copy_has_the_same_fields_and_writes_the_same_file(deck):
    result = stroma.solve(INPUTS / deck, {"Mesh/Tolerance": 1e-3})
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert copy.summary == result.summary
    result.write("first.vtu")
    copy.write("second.vtu")
    assert Path("first.vtu").read_bytes() == Path("second.vtu").read_bytes()
    x0, x1, y0, y1, *_ = read_grid("first.vtu").GetBounds()
    x, y = np.meshgrid(np.linspace(x0, x1, 23), np.linspace(y0, y1, 17))
    assert np.isfinite(result(x, y)).sum() > 50
    np.testing.assert_array_equal(copy.gradient(x, y), result.gradient(x, y))


def test_a_copy_keeps_its_times_and_may_start_another_run():
    copy = pickle.loads(pickle.dumps(stroma.solve(SLAB)))
    assert copy(0.5, 0.5, t=0.05) == pytest.approx(np.exp(-0.1 * np.pi ** 2), abs=1e-4)
    assert stroma.solve(SLAB, start=copy)(0.5, 0.5) == pytest.approx(np.exp(-0.4 * np.pi ** 2), abs=1e-4)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_returns_results(method):
    subprocess.run([sys.executable, "-B", "-c", f"""
import math, multiprocessing, stroma
with multiprocessing.get_context("{method}").Pool(2) as pool:
    results = pool.map(stroma.solve, [{{"Problem": {{"Epsilon": eps, "Source": 1}}}} for eps in (1e-3, 1e-10)])
for eps, result in zip((1e-3, 1e-10), results):
    assert abs(result(eps, 0.5) - 1 + 1 / math.e) < 1e-6
"""], check=True, timeout=120)


def test_several_ranks_pickle_the_whole_result_with_its_table():
    Path("deck").mkdir()
    Path("deck/f.csv").write_text("0,0\n1,1\n")
    Path("deck/d.yaml").write_text("Stroma: {Problem: {Tables: {f: {File: f.csv}}, Epsilon: 1e-3, Source: f(x)}}")
    script = ("import pickle, stroma; r = stroma.solve('deck/d.yaml'); assert r.summary['ranks'] == 3\n"
              "import os; open(f'{os.getpid()}.pickle', 'wb').write(pickle.dumps(r))")
    subprocess.run([*command("stroma", ranks=3)[:-1], sys.executable, "-B", "-c", script], check=True, timeout=120,
                   stdin=subprocess.DEVNULL)
    stored = next(Path().glob("*.pickle")).read_bytes()
    x = np.linspace(0.1, 0.9, 9)
    np.testing.assert_allclose(pickle.loads(stored)(x, x), x, atol=1e-6)

    older = pickle.loads(stored)
    older.summary["version"] = "1.0.0"
    with pytest.raises(stroma.InputError, match="pickled by Stroma 1.0.0"):
        older(0.5, 0.5)
    Path("deck/f.csv").unlink()
    assert pickle.loads(stored).converged
    with pytest.raises(stroma.InputError, match="f.csv"):
        pickle.loads(stored)(0.5, 0.5)


def test_a_notebook_gets_a_picture():
    assert np.asarray(Image.open(io.BytesIO(stroma.solve(SLAB)._repr_png_()))).std() > 20
