"""Gmsh files, made by gmsh itself or written here, and results on curved domains."""

import math
import shutil
import struct
import subprocess
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
from scipy.special import ive
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from harness import INPUTS, read_grid, run, solve

DISK = """SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Physical Curve("outer wall", 7) = {1};
Physical Surface("all") = {1};
Mesh.MeshSizeMin = 0.8;
Mesh.MeshSizeMax = 0.8;
"""
# Two unit squares, of triangles and of clockwise quadrilaterals, in groups that overlap.
PAIR = """Point(1) = {0, 0, 5}; Point(2) = {1, 0, 5}; Point(3) = {2, 0, 5};
Point(4) = {2, 1, 5}; Point(5) = {1, 1, 5}; Point(6) = {0, 1, 5};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Transfinite Curve{1:7} = 2;
Transfinite Surface{1, 2};
Recombine Surface{2};
Physical Curve("floor") = {1, 2};
Physical Curve("ramp") = {2, 3};
Physical Curve("seam") = {7};
Physical Surface("left") = {1};
Physical Surface("both") = {1, 2};
"""
SQUARE = ["1 0 0 0", "20 1 0 0", "300 1 1 0", "4 0 1 0", "99 7 7 7"]
CHEAP = ("Mesh/Type=p", "Mesh/Degree=2")


def gmsh(script, *options):
    Path("m.geo").write_text(script)
    subprocess.run(["gmsh", "-2", "m.geo", "-o", "m.msh", *map(str, options)], check=True, capture_output=True)


def write_mesh(nodes, elements, more="", version="2.2"):
    lines = ["$MeshFormat", f"{version} 0 8", "$EndMeshFormat", more, "$Nodes", len(nodes), *nodes, "$EndNodes",
             "$Elements", len(elements), *elements, "$EndElements", ""]
    Path("m.msh").write_bytes("\r\n".join(map(str, lines)).encode())


def deck(epsilon=1e-6):
    Path("m.yaml").write_text(f"Stroma:\n  Problem:\n    Epsilon: {epsilon}\n    Source: 1\n    Mesh File: m.msh\n")
    return "m.yaml"


def refusal(*settings, ranks=1):
    done = run("stroma", deck(), settings=settings, ranks=ranks)
    assert done.returncode == 2, done.stderr
    return done.stderr


@pytest.mark.parametrize("options", [
    *(["-format", name, *binary] for name in ("msh22", "msh40", "msh41") for binary in ([], ["-bin"])
      if (name, binary) != ("msh40", ["-bin"])),  # which gmsh no longer writes
    ["-part", 2], ["-save_parametric"], ["-save_parametric", "-format", "msh22"]], ids=str)
def test_every_format_gives_the_same_walls_and_regions(options):
    gmsh(PAIR, "-order", 2, *options)
    summary = solve(deck(), "Mesh/Tolerance=1e-4")
    assert {name: -1e-6 * flux for name, flux in summary["flux"].items()} == pytest.approx(
        {"floor": 2, "ramp": 2, "unnamed": 3}, rel=1e-4)
    assert {name: part["area"] for name, part in summary["regions"].items()} == pytest.approx({"left": 1, "both": 2})


@pytest.mark.parametrize("order", [1, 0x01000000])
def test_binary_40_is_read_in_either_byte_order(order):
    def pack(kinds, *numbers):
        return struct.pack(("<" if order == 1 else ">") + kinds, *numbers)

    nodes = b"".join(pack("i3d", i + 1, x, y, 0) for i, (x, y) in enumerate([(0, 0), (3, 0), (0, 2)]))
    Path("m.msh").write_bytes(
        b"$MeshFormat\n4 1 8\n" + pack("i", 1) + b"\n$EndMeshFormat\n$Entities\n" + pack("4Q", 0, 0, 1, 0)
        + pack("i6dQiQ", 1, *[0] * 6, 1, 0, 0) + b"\n$EndEntities\n$Nodes\n" + pack("2Q3iQ", 1, 3, 1, 2, 0, 3) + nodes
        + b"\n$EndNodes\n$Elements\n" + pack("2Q3iQ4i", 1, 1, 1, 2, 2, 1, 1, 1, 2, 3) + b"\n$EndElements\n")
    assert solve(deck(1), *CHEAP)["regions"]["0"]["area"] == pytest.approx(3)


@pytest.mark.parametrize("order", range(1, 11))
def test_every_order_and_kind_of_cell_follows_the_circle(order):
    sides = 8
    slack = 10.0 ** -order if order > 1 else 1e-12
    area = math.pi if order > 1 else sides / 2 * math.sin(2 * math.pi / sides)
    for quadrilaterals, incomplete in ((0, 0), (0, 1), (1, 0), (1, 1)):
        gmsh(DISK + f"Mesh.RecombineAll = {quadrilaterals}; Mesh.SecondOrderIncomplete = {incomplete};\n",
             "-order", order)
        assert solve(deck(1), *CHEAP)["area"] == pytest.approx(area, rel=max(slack, 1e-9))


@pytest.mark.parametrize("ranks", [1, 3])
def test_tenth_order_disk_gives_the_flux_of_the_exact_one(ranks):
    gmsh(DISK, "-order", 10)
    summary = solve(deck(1e-3), "Mesh/Tolerance=1e-7", "Problem/Boundary/7/Dirichlet=0", ranks=ranks)
    assert summary["flux"] == pytest.approx({"outer wall": -2e3 * math.pi * ive(1, 1e3) / ive(0, 1e3)}, rel=1e-7)


def test_a_file_is_taken_as_it_comes_from_the_folder_of_its_deck():
    write_mesh(SQUARE, ["5 2 2 0 1 1 20 300", "9 2 2 0 1 1 4 300", "7 1 2 3 1 1 20", "8 1 2 6 1 1 300", "2 15 0 99"],
               "$Remarks\r\n$Nodes\r\n$EndRemarks\r\n$Periodic\r\n0\r\n$EndPeriodic", "2.200000")
    Path("case").mkdir()
    for name in (deck(), "m.msh"):
        shutil.move(name, "case")
    summary = solve("case/m.yaml", "Mesh/Tolerance=1e-4", "Problem/Boundary/3/Neumann=0")
    assert summary["flux"] == pytest.approx({"3": 0, "unnamed": -3e6}, rel=1e-4)
    assert "$Periodic section is not applied" in summary["warnings"][0]


def test_cells_that_do_not_share_their_nodes_draw_a_warning():
    write_mesh(SQUARE + ["5 0 0 0"], ["1 2 0 1 20 300", "2 2 0 5 300 4"])
    assert "do not share its nodes" in solve(deck(1), *CHEAP)["warnings"][0]


@pytest.mark.parametrize("elements, words", [
    (["8 3 0 1 300 20 4"], ["cell 8", "tangled"]), (["1 2 0 1 20 300", "2 2 0 1 20 4"], ["overlaps cell 1"]),
    (["1 2 0 1 20 5"], ["node 5", "lacks"]), (["1 2 0 1 20 99"], ["surface in 3D", "z = constant"]),
    (["1 4 0 1 20 300 99"], ["m.msh:15", "3D mesh", "gmsh -2"]), (["1 1 0 1 20"], ["Physical Surface"]),
    (["1 2 0 1 20 x"], ["m.msh:15", '"x"'])])
def test_bad_meshes_are_refused_with_the_cause(elements, words):
    write_mesh(SQUARE, elements)
    message = refusal()
    assert all(word in message for word in words), message


@pytest.mark.parametrize("ranks", [1, 2])
def test_bad_files_and_names_are_refused_with_the_cure(ranks):
    assert "cannot read the mesh" in refusal(ranks=ranks)
    gmsh(PAIR, "-bin")
    assert '"floor" (1), "ramp" (2)' in refusal("Problem/Boundary/roof/Neumann=0", ranks=ranks)
    assert "overlaps" in refusal("Problem/Boundary/floor/Neumann=0", "Problem/Boundary/ramp/Dirichlet=1", ranks=ranks)
    assert "Run gmsh -2" in refusal("Problem/Mesh File=m.geo", ranks=ranks)
    Path("m.msh").write_bytes(Path("m.msh").read_bytes()[:-60])
    assert "truncated" in refusal(ranks=ranks)
    Path("m.msh").write_text("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 9000000000000 1 9\n2 1 0 9000000000000\n")
    assert "truncated" in refusal(ranks=ranks)


def on_disk(r, eps=1e-3):
    return 1 - ive(0, r / eps) / ive(0, 1 / eps) * np.exp((r - 1) / eps)


def test_vtk_and_samples_of_a_curved_result_hold_the_solution():
    summary = solve(INPUTS / "disk.yaml", "Problem/Epsilon=1e-3", "Output/VTK=u.vtu", "Output/Samples=u.csv",
                    "Output/Wall Samples=wall.csv", "Output/Sample Counts={10, 10}")
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName("u.vtu")
    reader.Update()
    grid = reader.GetOutput()
    u = vtk_to_numpy(grid.GetPointData().GetArray("u"))
    for number in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(number)
        point, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
        cell.EvaluateLocation(reference(0), [0.09, 0.41, 0], point, weights)
        nodes = [cell.GetPointId(i) for i in range(len(weights))]
        assert np.dot(weights, u[nodes]) == pytest.approx(on_disk(math.hypot(*point)), abs=1e-7)

    inside = np.genfromtxt("u.csv", delimiter=",", names=True)
    assert inside["u"] == pytest.approx(on_disk(np.hypot(inside["x"], inside["y"])), abs=1e-8)
    assert f"skips {100 - len(inside)} points" in summary["warnings"][0]
    wall = np.genfromtxt("wall.csv", delimiter=",", names=True)
    assert wall["dudn"] == pytest.approx(-1e3 * ive(1, 1e3) / ive(0, 1e3), rel=1e-6)
    points = wall["x"] + 1j * wall["y"]
    assert points == pytest.approx(points[0] * np.exp(1j * (wall["s"] - wall["s"][0])), abs=1e-8)
    assert np.ptp(wall["s"]) > 6.2

    from stroma.plotting.field import Field
    radii = np.array([0.3, 0.99, 0.9995, 1.0001])
    values, _ = Field(Path("u.vtu"), "u").at(radii * np.exp(2.1j))
    assert values[:3] == pytest.approx(on_disk(radii[:3]), abs=1e-7) and np.isnan(values[3])


def test_the_tutorial_leads_from_a_script_to_pictures():
    gmsh((INPUTS / "washer.geo").read_text(), "-order", 4)
    summary = solve(deck(1e-4), "Mesh/Tolerance=1e-3", "Output/VTK=u.vtu", "Problem/Boundary/hole/Robin=0",
                    "Problem/Boundary/hole/Robin Coefficient=1/eps")
    assert summary["flux"] == pytest.approx({"rim": -12e4, "hole": -math.pi / 2 * 1e4}, rel=1e-3)
    for arguments in (["m.yaml"], ["u.vtu"], ["u.vtu", "--zoom", 1, 0.8, "--width", 1e-3, "--side", "hole", "--at", 1]):
        done = run("stroma-plot", *arguments, "-o", "p.png")
        assert done.returncode == 0, done.stderr
        assert matplotlib.image.imread("p.png").std() > 0.05
    assert "It has" in run("stroma-plot", "u.vtu", "--side", "roof", "-o", "p.png").stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_bracket_meets_its_tolerance_and_the_expansion_of_its_flux(ranks):
    summary = solve(INPUTS / "bracket.yaml", ranks=ranks)
    assert summary["error_estimate"] < 1e-8
    # Five right angles, and a quarter of a hole.
    expected = {"all": -(8 + math.pi / 2) * 1e6 + 20 / math.pi - math.pi / 4, "pin": 0}
    assert {"all": sum(summary["flux"].values()), "pin": summary["flux"]["pin"]} == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("name, quantity, value, slack", [
    ("charged_pore", lambda summary: summary["flux"]["wall"], 7592.3, 2e-5),
    ("catalyst_pellet", lambda summary: summary["flux"]["surface"], 40941, 5e-5),
    ("hartmann_duct", lambda summary: summary["integral"], 7.67989244e-3, 1e-6),
    ("two_materials", lambda summary: summary["probes"][0]["u"], 1 / 9, 3e-5)])
def test_an_example_gives_the_value_that_it_opens_with(name, quantity, value, slack):
    assert quantity(solve(INPUTS / f"{name}.yaml", ranks=2)) == pytest.approx(value, rel=slack)


def test_each_separate_part_must_balance_and_gets_zero_mean():
    write_mesh(SQUARE + ["5 3 0 0", "6 4 0 0", "7 4 1 0", "8 3 1 0"], ["1 3 2 1 1 1 20 300 4", "2 3 2 2 2 5 6 7 8"])
    insulated = ("Problem/Reaction=0", "Problem/Boundary/unnamed/Neumann=0", "Problem/Epsilon=1")
    assert "imbalance" in refusal(*insulated, "Problem/Regions/2/Source=-1")
    summary = solve(deck(), *insulated, "Problem/Source=pi^2*cos(pi*x)", "Output/Probes={0, 0, 3, 0}", ranks=2)
    assert [probe["u"] for probe in summary["probes"]] == pytest.approx([1, -1], abs=1e-6)


@pytest.mark.parametrize("options", [["msh22"], ["msh22", "-bin"], ["msh40"], ["msh41"], ["msh41", "-part_ghosts"]],
                         ids=str)
def test_one_file_of_a_split_partition_is_refused(options):
    gmsh(DISK, "-clscale", 0.3, "-part", 2, "-part_split", "-format", *options)
    for part in (1, 2):
        shutil.copy(f"m_{part}.msh", "m.msh")
        assert f"only partition {part}" in refusal()
    gmsh(DISK, "-clscale", 0.3, "-part", 2, "-format", *options)
    assert solve(deck(1), *CHEAP)["area"] == pytest.approx(math.pi, rel=0.02)


@pytest.mark.parametrize("second", [
    "Disk(2) = {0.5, 0.5, 0, 0.1};", "Rectangle(2) = {0.98, 0.98, 0, 1, 1};", "Rectangle(2) = {0, 0, 0, 1, 1};",
    "Rectangle(2) = {-3, 0.4, 0, 9, 0.01};"])
def test_surfaces_that_overlap_are_refused(second):
    gmsh('SetFactory("OpenCASCADE");\nRectangle(1) = {0, 0, 0, 1, 1};\n' + second + "\n")
    assert "two surfaces overlap at" in refusal()


def test_a_boundary_may_be_named_dirichlet():
    gmsh(PAIR.replace('"floor"', '"Dirichlet"').replace("Curve(\"ramp\") = {2, 3}", "Curve(\"ramp\") = {3}"))
    Path("m.yaml").write_text(
        "Stroma:\n  Problem:\n    Epsilon: 1\n    Reaction: 0\n    Mesh File: m.msh\n    Boundary:\n"
        "      Dirichlet: {Neumann: -1}\n      Dirichlet: y\n  Output: {Probes: [1, 0.25]}\n")
    for settings in ([], ["Problem/Boundary/Dirichlet/Dirichlet=0"]):
        summary = solve("m.yaml", *CHEAP, *settings)
        assert summary["probes"][0]["u"] == pytest.approx(0.25) and not summary["warnings"]


def test_two_tags_with_one_name_keep_their_numbers():
    write_mesh(SQUARE, ["1 3 2 0 1 1 20 300 4", "2 1 2 5 1 1 20", "3 1 2 6 2 300 4"],
               '$PhysicalNames\n2\n1 5 "lid"\n1 6 "lid"\n$EndPhysicalNames')
    walls = ["Problem/Source=0", "Problem/Reaction=0", "Problem/Boundary/unnamed/Neumann=0"]
    assert solve(deck(1), *CHEAP, *walls, "Problem/Boundary/6/Dirichlet=3")["integral"] == pytest.approx(1.5)
    assert solve(deck(1), *CHEAP, *walls, "Problem/Boundary/lid/Dirichlet=3")["integral"] == pytest.approx(3)
    assert '"lid" (5, 6)' in refusal("Problem/Boundary/7/Neumann=0")


def test_missing_groups_are_blamed_on_the_file():
    gmsh(DISK, "-save_all", "-format", "msh22")
    assert "Mesh.SaveAll (-save_all)" in refusal("Problem/Boundary/outer wall/Neumann=0")
    assert "Mesh.SaveAll" in solve(deck(1), *CHEAP)["warnings"][0]
    gmsh(DISK)
    message = refusal("Problem/Regions/copper/Diffusion=1")
    assert "Physical Surface" in message and "Region: true" not in message


def test_smooth_below_gives_the_flux_of_the_true_disk():
    gmsh(DISK.replace("0.8", "0.158"))
    summary = solve(deck(0.1), "Problem/Smooth Below=20", "Mesh/Tolerance=1e-8")
    flux = abs(summary["flux"]["outer wall"])
    assert flux == pytest.approx(20 * math.pi * ive(1, 10) / ive(0, 10), rel=1e-6)


def outline_deck(text, more=""):
    Path("points.dat").write_text(text)
    Path("p.yaml").write_text("Stroma:\n  Problem:\n    Epsilon: 1\n    Exact Solution: 1\n"
                              "    Curves:\n      wall: {File: points.dat}\n" + more)
    return "p.yaml"


@pytest.mark.parametrize("text", [
    "A triangle\n0 0\n\n1.5 0\n0 2\n0 0\n",
    "x,y\r\n0,0\r\n1.5,0\r\n0,2\r\n0,0\r\n",
    "x;y\n0;0\n1,5;0\n0;2 # top\n0;0",
    "0\t0\n1,5\t0\n0\t2\n0\t0\n",
])
def test_files_of_points_come_in_many_forms(text):
    assert solve(outline_deck(text))["integral"] == pytest.approx(1.5)


@pytest.mark.parametrize("text, cause", [
    ("0;0\n1,250;0\n0;2\n0;0\n", "before thousands"),
    ("0,0\n1,5,0\n0,2\n0,0\n", "has 3 numbers"),
    ("nothing here\n", "no line with two numbers"),
])
def test_a_doubtful_file_of_points_is_refused(text, cause):
    done = run("stroma", outline_deck(text))
    assert done.returncode == 2
    assert cause in done.stderr


def test_an_aerofoil_keeps_its_trailing_edge():
    """NACA 0012 with a closed edge. At x = 0.999 it is 1.45e-4 thick on each side."""
    powers = np.array([0.5, 1, 2, 3, 4])
    factors = 0.6 * np.array([0.2969, -0.126, -0.3516, 0.2843, -0.1036])
    angles = np.linspace(0, 2 * math.pi, 71)
    xs = (1 + np.cos(angles)) / 2
    ys = np.sign(np.sin(angles)) * (xs[:, None] ** powers @ factors)
    table = "NACA 0012\n" + "".join(f"{x:.6f} {y:.6f}\n" for x, y in zip(xs, ys))
    summary = solve(outline_deck(table, "    Smooth Below: 60\n"))
    assert summary["integral"] == pytest.approx(2 * np.sum(factors / (powers + 1)), rel=2e-5)
    assert run("stroma", "p.yaml", settings=["Output/Probes={0.999, 0.0001}"]).returncode == 0
    assert run("stroma", "p.yaml", settings=["Output/Probes={0.999, 0.0002}"]).returncode == 2


def test_an_inner_line_with_a_condition_is_a_slit():
    gmsh('SetFactory("OpenCASCADE");\nRectangle(1) = {-2, -2, 0, 4, 4};\n'
         'Point(5) = {-1, 0, 0}; Point(6) = {1, 0, 0}; Line(5) = {5, 6}; Curve{5} In Surface{1};\n'
         'Physical Curve("box") = {1:4}; Physical Curve("cut") = {5}; Physical Surface("all") = {1};\n')
    field = ["Problem/Source=0", "Problem/Reaction=0", "Problem/Boundary/box/Dirichlet=y", "Output/Probes={0, 0.1}"]
    assert solve(deck(1), *field)["probes"][0]["u"] == pytest.approx(0.1)
    cut = solve(deck(1), *field, "Problem/Boundary/cut/Neumann=0")
    assert cut["probes"][0]["u"] == pytest.approx(0.90891, abs=1e-5)  # the limit of thin slots


def test_edges_in_line_are_joined_though_the_file_has_six_decimals():
    count, turn = 13, np.exp(0.5j)
    grid = [(i + 1j * j) / count * turn for j in range(count + 1) for i in range(count + 1)]
    firsts = [1 + i + (count + 1) * j for j in range(count) for i in range(count)]
    cells = [f"{n} 3 2 0 1 {n} {n + 1} {n + count + 2} {n + count + 1}" for n in firsts]
    write_mesh([f"{n + 1} {z.real:.6f} {z.imag:.6f} 0" for n, z in enumerate(grid)], cells)
    summary = solve(deck(1e-2))
    assert summary["mesh"]["patches"] == 1
    assert summary["integral"] == pytest.approx(1 - 4e-2 + 16e-4 / math.pi, abs=3e-6)


@pytest.mark.parametrize("ranks", [1, 3])
def test_fans_hold_the_solution_in_probes_files_and_pictures(ranks):
    Path("l.yaml").write_text(
        "Stroma:\n  Problem:\n    Epsilon: 1\n    Reaction: 0\n"
        "    Curves:\n      wall: {Polygon: [0, 0, 1, 0, 1, 1, -1, 1, -1, -1, 0, -1]}\n"
        "    Boundary:\n      Dirichlet: '(x^2 + y^2)^(1/3)*sin(2/3*(3*pi/4 + atan2(-x - y, y - x)))'\n"
        "  Output: {VTK: l, Probes: [-1e-9, 1e-9]}\n")
    summary = solve("l.yaml", ranks=ranks)
    assert summary["probes"][0]["u"] == pytest.approx(2e-18 ** (1 / 3), abs=1e-6)
    name = "l.vtu" if ranks == 1 else "l.pvtu"
    grid = read_grid(name)
    x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
    exact = (x**2 + y**2) ** (1 / 3) * np.sin(2 / 3 * (0.75 * math.pi + np.arctan2(-x - y, y - x)))
    assert np.abs(vtk_to_numpy(grid.GetPointData().GetArray("u")) - exact).max() < 2e-6
    assert run("stroma-plot", name, "-o", "l.png").returncode == 0
    assert len(np.unique(matplotlib.image.imread("l.png").reshape(-1, 4), axis=0)) > 100
