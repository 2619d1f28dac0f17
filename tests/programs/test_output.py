"""VTK files, read back by VTK and by meshio; samples; pictures."""

import math
from pathlib import Path

import matplotlib.image
import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference

from harness import INPUTS, read_grid, run, solve

FOUR_LAYERS = INPUTS / "four_layers.xml"
EPS = 1e-8
LOPSIDED = "Problem/Exact Solution=(1 + 2*y)*exp(-x/eps) + x*exp(-y/eps)"


def lopsided(x, y):
    return (1 + 2 * y) * np.exp(-x / EPS) + x * np.exp(-y / EPS)


@pytest.mark.parametrize("ranks, degree, tolerance", [(1, 16, 3e-6), (1, 40, 1e-9), (5, 16, 3e-6)])
def test_vtk_interpolates_the_layer_between_its_nodes(ranks, degree, tolerance):
    summary = solve(FOUR_LAYERS, LOPSIDED, f"Mesh/Degree={degree}", "Output/VTK=a&b.vtu", ranks=ranks)
    grid = read_grid(summary["files"][0])
    u, gradient, error = (vtk_to_numpy(grid.GetPointData().GetArray(name)) for name in ("u", "gradient", "error"))
    x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
    assert u.dtype == x.dtype == np.float64
    assert error == pytest.approx(u - lopsided(x, y), abs=1e-14)
    assert EPS * gradient[:, 0] == pytest.approx(-(1 + 2 * y) * np.exp(-x / EPS), abs=100 * tolerance)
    assert set(vtk_to_numpy(grid.GetCellData().GetArray("rank"))) == set(range(min(ranks, 3)))  # the rest idle
    assert set(vtk_to_numpy(grid.GetCellData().GetArray("residual"))) == set(summary["element_residuals"])

    in_layer = 0
    for number in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(number)
        nodes = [cell.GetPointId(i) for i in range(cell.GetNumberOfPoints())]
        point, weights = [0.0] * 3, [0.0] * len(nodes)
        cell.EvaluateLocation(reference(0), [0.09, 0.41, 0], point, weights)
        assert np.dot(weights, u[nodes]) == pytest.approx(lopsided(*point[:2]), abs=tolerance)
        in_layer += 0.1 < lopsided(*point[:2]) < 0.9
    assert in_layer > 0


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("shape, count", [("Line={0, 0.2, 5e-8, 0.7}", 7), ("Grid={0, 5e-8, 0.5, 1}", 21)])
def test_samples_lie_on_the_solution(shape, count, ranks):
    solve(FOUR_LAYERS, LOPSIDED, "Output/Samples=u.csv", f"Output/Sample {shape}",
          "Output/Sample Counts={7, 3}", ranks=ranks)
    table = np.genfromtxt("u.csv", delimiter=",", names=True)
    assert len(table) == count and table["x"][-1] == 5e-8
    assert table["u"] == pytest.approx(lopsided(table["x"], table["y"]), abs=1e-8)


def test_plot_reads_the_field_that_was_written():
    from stroma.plotting.field import Field

    solve(FOUR_LAYERS, LOPSIDED, "Output/VTK=u.vtu", ranks=2)
    xs, ys = np.array([0.3 * EPS, 7.7 * EPS, 0.4]), np.array([1.1 * EPS, 0.9])
    field = Field(Path("u.pvtu"), "u")
    assert field.sample(xs, ys) == pytest.approx(lopsided(xs[:, None], ys), abs=1e-8)
    assert math.isclose(field.unstretched(0, np.array([0.5]))[0], 12 * EPS)


def test_plot_draws_every_kind_of_result_in_every_format():
    solve(FOUR_LAYERS, "Output/VTK=$u^$.vtu", "Output/Summary=s.json", "Output/Samples=line.csv",
          "Output/Sample Line={0, 0.5, 1e-7, 0.5}")
    solve(FOUR_LAYERS, "Study/Mesh/Degree={4, 8}", "Study/CSV=study.csv", "Study/JSON=study.json",
          program="stroma-study")
    results = ["$u^$.vtu", "s.json", "line.csv", "study.csv", "study.json"]
    for picture, start in (("all.png", b"\x89PNG"), ("all.svg", b"<?xml"), ("all.pdf", b"%PDF")):
        done = run("stroma-plot", *results, "-o", picture)
        assert done.returncode == 0, done.stderr
        assert Path(picture).read_bytes().startswith(start)
    assert matplotlib.image.imread("all.png").std() > 0.1


@pytest.mark.parametrize("arguments, message", [
    (["absent.vtu", "-o", "p.png"], "cannot read absent.vtu"), (["junk.json", "-o", "p.png"], "is not a result"),
    (["junk.json", "-o", "p.bmp"], "must end in")])
def test_plot_refuses_bad_input(arguments, message):
    Path("junk.json").write_text("[1, 2]")
    done = run("stroma-plot", *arguments)
    assert done.returncode == 2 and message in done.stderr


def test_the_matrix_of_a_singular_problem_is_refused_before_the_solve():
    done = run("stroma", FOUR_LAYERS, "--check", settings=[
        "Problem/Reaction=0", "Problem/Periodic={X, Y}", "Problem/Exact Solution=sin(2*pi*x)",
        "Problem/Epsilon=1", "Output/Matrix Market=A.mtx"])
    assert done.returncode == 2
    assert "Output/Matrix Market" in done.stderr and "singular" in done.stderr


@pytest.mark.parametrize("deck, ranks", [
    ("four_layers.xml", 1), ("four_layers.xml", 2), ("hartmann_duct.yaml", 1), ("two_materials.yaml", 1),
    ("disk.yaml", 3), ("patches", 1)])
def test_meshio_and_vtk_read_the_same_from_every_kind_of_file(deck, ranks):
    if deck == "patches":
        Path("u.vtu").write_text(run("stroma", INPUTS / "bracket.yaml", "--patches").stdout)
    else:
        solve(INPUTS / deck, "Output/VTK=u.vtu", ranks=ranks)
    pieces = sorted(Path().glob("*.vtu"))
    assert len(pieces) == ranks
    for piece in pieces:
        grid, mesh = read_grid(str(piece)), meshio.read(piece)
        assert sum(len(block.data) for block in mesh.cells) == grid.GetNumberOfCells() > 0
        assert np.array_equal(mesh.points, vtk_to_numpy(grid.GetPoints().GetData()))
        assert np.array_equal(mesh.point_data["u"], vtk_to_numpy(grid.GetPointData().GetArray("u")))
        names = bytes(vtk_to_numpy(grid.GetFieldData().GetArray("boundaries")))
        assert bytes(mesh.field_data["boundaries"]) == names
        assert names.split(b"\0")[0] in (b"Left", b"wall", b"rim")
