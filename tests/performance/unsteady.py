"""Hard runs in time beside release 3's potential step, and eight species beside one: OLD_PROGRAM PROGRAM"""

import math
import random
import sys
import tempfile
from pathlib import Path

from measure import Cost, measure, report

HERE = Path(__file__).parent
SLAB = "Reaction: 0, Boundary: {Influx: 0, Left: {Dirichlet: 1}}"
LOG = "Diffusion: 1, Reaction: 0, Tables: {f: {File: %s.csv}}"
BALL = "Symmetry Axis: Y, Curves: {skin: {Arc: [0, 0, 1, -90, 90]}, axis: {Points: [0, 1, 0, -1]}}"
DISK = ("Symmetry Axis: Y, Diffusion: 1, Curves: {disk: {Points: [0, 0, 1, 0]}, glass: {Points: [1, 0, 9, 0]}, "
        "bulk: {Arc: [0, 0, 9, 0, 90]}, axis: {Points: [0, 9, 0, 0]}}")

# The problem, its times and its tolerance.
RUNS = {
    "a melting slab": (f'{SLAB}, Domain: [0, 1, 0, 0.1], Diffusion: 1, Initial Value: -0.5, '
                       'Capacity: "abs(u) < 0.01 ? 51 : 1"', "End: 0.1, Outputs: [0.01]", 1e-3),
    "a wetting front": (f"{SLAB}, Diffusion: exp(8*u - 8)", "End: 0.5", 1e-3),
    "a table of u in a ball": (f"{BALL}, Tables: {{D: {{Values: [0, 6, 0.3, 0.6, 0.5, 8, 0.7, 0.8, 1, 12]}}}}, "
                               "Diffusion: D(u), Reaction: 0, Initial Value: 0.9, Boundary: {skin: {Influx: -1}}",
                               "End: 0.2", 1e-3),
    "a logged influx": (LOG % "influx" + ", Domain: [0, 200, 0, 200], Initial Value: 50, "
                        "Boundary: {Influx: 0, Left: {Influx: f(t)}}", "End: 300", 1e-4),
    "a noisy bath": (LOG % "bath" + ", Boundary: {Influx: 10*(f(t) - u)}", "End: 0.1", 1e-4),
    "a warm spot": ("Diffusion: 0.01/(1 + u), Reaction: 0, Exact Solution: 1 + 0.3*cos(3.5*x)*cos(3*y + t) "
                    "+ x^2*(1 + y/3)*(2 + sin(2*t))*exp((x - 1)/0.09)/5", "End: 1, Outputs: [0.005]", 1e-3),
}


def least_cost(program: str, deck: Path) -> Cost:
    return min(measure(program, deck) for _ in range(3))


def cost_of(folder: Path, problem: str, times: str, tolerance: float) -> Cost:
    deck = folder / "deck.yaml"
    deck.write_text(f"Stroma: {{Problem: {{{problem}}}, Time: {{{times}}}, Mesh: {{Tolerance: {tolerance}}}}}")
    return least_cost(sys.argv[2], deck)


def chain(count: int) -> str:
    """Species that the disk turns into one another, at a rate that changes."""
    fields = []
    for i in range(count):
        gain = f"S{i - 1}" if i > 0 else "0"
        loss = f"S{i}" if i < count - 1 or count == 1 else "0"
        fields.append(f"S{i}: {{Initial Value: 1, Boundary: {{Influx: 0, bulk: {{Dirichlet: 1}}, "
                      f"disk: {{Influx: (1 + sin(3*t)/2)*({gain} - {loss})}}}}}}")
    return f"{DISK}, Fields: {{{', '.join(fields)}}}"


def main(folder: Path) -> None:
    noise = random.Random(1)
    (folder / "influx.csv").write_text("".join(f"{t},{noise.gauss(0.4, 0.7) * (t > 0)}\n" for t in range(301)))
    (folder / "bath.csv").write_text("".join(f"{k / 190},{math.sin(3 * k / 19) + noise.gauss(0, 0.006) * (k > 0)}\n"
                                             for k in range(20)))
    unit = least_cost(sys.argv[1], HERE.parents[1] / "inputs" / "potential_step.yaml").solve
    print(f"  release 3's potential step {unit:6.2f} s", flush=True)
    costs = {name: cost_of(folder, *run) for name, run in RUNS.items()}
    costs["a microdisk's voltammogram"] = least_cost(sys.argv[2], HERE / "decks" / "unsteady" / "microdisk.yaml")
    for name, cost in costs.items():
        print(f"  {name:26} {cost.solve:6.2f} s, ratio {cost.solve / unit:4.2f}", flush=True)
    report("one species, and eight", *(cost_of(folder, chain(count), "End: 1", 1e-3) for count in (1, 8)))


with tempfile.TemporaryDirectory() as directory:
    main(Path(directory))
