"""A script as a user of release 3 could have written it, with each call of the package."""

import json
import math
import warnings
from pathlib import Path

import numpy as np
import stroma
from mpi4py import MPI

series = stroma.solve(Path(__file__).parents[1] / "decks" / "series.yaml")
assert isinstance(series, stroma.Result) and "converged" in repr(series)
assert (series.converged, series.fields, series.times) == (True, ["A", "B"], [0.25, 0.5, 1])
assert series.summary["times"][0]["t"] == 0.25
assert abs(series(0.5, 0.25) - 2.5) < 1e-3 and abs(series(0.5, 0.25, "B", 0.5) - 1.5) < 1e-3
assert np.allclose(series.gradient(x=[0.2, 0.7], y=0.1, field="A", t=0.5), [[0.5, 0.5], [0, 0]], atol=1e-3)
assert math.isnan(series(x=2, y=0, field=None, t=None))

assert series.write("out.vtu") == ["out.vtu", "out.pvd"] and Path("out_t2.vtu").exists()
assert series.write(files={"Summary": "out.json", "Samples": "out.csv"}) == ["out.csv", "out.json"]
assert json.loads(Path("out.json").read_text())["t"] == 1
assert series.plot().axes
series.plot(picture="out.png", field="B", t=0.5, view=["zoom", "profile"], side="Left", at=0.2, zoom=(0, 0.2),
            width=0.1)
assert Path("out.png").stat().st_size > 0

deck = {"Stroma": {"Problem": {"Epsilon": 1e-3, "Source": "f(x)", "Tables": {"f": {"Values": [[0, 1], [1, 3]]}},
                               "Curves": {"wall": {"Polygon": np.array([[0, 0], [1, 0], [0, 1]])}}}}}
steady = stroma.solve(deck=deck, settings={"Mesh/Tolerance": 1e-4}, comm=MPI.COMM_SELF)
assert steady.times == [] and abs(steady(0.25, 0.25) - 1.5) < 1e-3
assert steady.write(Path("out.mtx")) == ["out.mtx", "out_rhs.mtx"]

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    assert not stroma.solve(deck, {"Mesh": {"Tolerance": 1e-9, "Maximum Unknowns": 100}}).converged
assert [warning.category for warning in caught] == [stroma.ToleranceWarning]
assert issubclass(stroma.ToleranceWarning, stroma.StromaWarning) and issubclass(stroma.StromaWarning, UserWarning)
try:
    stroma.solve({"Problem": {"Epsilon": -1}})
except stroma.InputError as error:
    assert isinstance(error, ValueError)
    print("done")
