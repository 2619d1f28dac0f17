"""How the cost of a default run grows with the description of its domain: PROGRAM."""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import Cost, measure, report

TERMS = "Stroma:\n  Problem:\n    Epsilon: 1e-2\n    Source: 1\n"
RECTANGLE = """SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 2, 1};
Mesh.MeshSizeMax = 0.0068;
"""


def cost_of(folder: Path, domain: str, *settings: str) -> Cost:
    (folder / "deck.yaml").write_text(TERMS + domain)
    runs = [measure(sys.argv[1], folder / "deck.yaml", settings) for _ in range(3)]
    return sorted(runs, key=lambda cost: cost.process)[1]


def curves(*entries: str) -> str:
    return "    Curves:\n" + "".join(f"      c{i}: {{{entry}}}\n" for i, entry in enumerate(entries))


def holes(across: int, up: int) -> str:
    circles = [f"Circle: [{i + 0.5}, {j + 0.5}, 0.2]" for i in range(across) for j in range(up)]
    return curves(f"Polygon: [0, 0, {across}, 0, {across}, {up}, 0, {up}]", *circles)


def traced(count: int) -> str:
    angles = [2 * math.pi * k / count for k in range(count)]
    points = ", ".join(f"{math.cos(t):.6f}, {0.6 * math.sin(t):.6f}" for t in angles)
    return curves(f"Polygon: [{points}]")


def main(folder: Path) -> None:
    (folder / "plate.geo").write_text(RECTANGLE)
    subprocess.run(["gmsh", "-v", "0", "-2", folder / "plate.geo"], check=True)
    rectangle = cost_of(folder, curves("Polygon: [0, 0, 2, 0, 2, 1, 0, 1]"))
    report("a rectangle: curves, and 1e5 triangles", rectangle, cost_of(folder, "    Mesh File: plate.msh\n"))
    report("10 and 100 holes", cost_of(folder, holes(5, 2)), cost_of(folder, holes(10, 10)))
    smooth = "Problem/Smooth Below=5"
    ellipse = cost_of(folder, curves("X: cos(2*pi*t), Y: 0.6*sin(2*pi*t)"))
    report("an ellipse, and 400 smoothed points", ellipse, cost_of(folder, traced(400), smooth))
    report("500 and 5,000 smoothed points", *(cost_of(folder, traced(n), smooth) for n in (500, 5000)))
    report("100 and 1,000 corners", *(cost_of(folder, traced(n)) for n in (100, 1000)))


with tempfile.TemporaryDirectory() as directory:
    main(Path(directory))
