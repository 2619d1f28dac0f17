"""What fields, periods and tables cost beside their simplest likes: PROGRAM"""

import math
import sys
import tempfile
from pathlib import Path

from measure import Cost, measure, report

SQUARE = "Domain: [-1, 1, -1, 1]"
DISK = "Curves: {wall: {Circle: [0, 0, 1]}}"
STRIP = "Diffusion: 1, Reaction: 0, Domain: [0, 20, 0, 1], Initial Value: exp(-x)*cos(x)"


def cost_of(folder: Path, problem: str, *settings: str) -> Cost:
    (folder / "deck.yaml").write_text(f"Stroma: {{Problem: {{{problem}}}}}")
    return sorted(measure(sys.argv[1], folder / "deck.yaml", settings) for _ in range(3))[1]


def main(folder: Path) -> None:
    for name, domain in (("square", SQUARE), ("disk", DISK)):
        one = cost_of(folder, f"{domain}, Diffusion: 1, Reaction: 1e6/2, Source: 1")
        two = cost_of(folder, f"{domain}, Diffusion: 1, Fields: {{A: {{Source: 1 + 1e6*B}}, B: {{Source: -1e6*A}}}}")
        report(f"one field, and the skin effect, on the {name}", one, two)

    def strip(wall: str, periods: int) -> Cost:
        walls = f"Boundary: {{Influx: 0, Left: {{Dirichlet: {wall}}}}}"
        return cost_of(folder, f"{STRIP}, {walls}, Tables: {{f: {{File: f.csv}}}}", f"Time/End={periods}*pi")

    (folder / "f.csv").write_text("".join(f"{t},{math.cos(2 * t)}\n" for t in (i * math.pi / 999 for i in range(1000))))
    report("2 and 20 periods", strip("cos(2*t)", 2), strip("cos(2*t)", 20))
    report("a period as a formula, and as 1,000 pairs", strip("cos(2*t)", 1), strip("f(t)", 1))


with tempfile.TemporaryDirectory() as directory:
    main(Path(directory))
