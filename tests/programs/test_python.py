"""The Python package. What needs a process of its own runs as a script."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest
import stroma
from PIL import Image
from scipy.special import ive

from harness import INPUTS, read_grid, solve

DISK = {"Problem": {"Epsilon": 0.1, "Source": 1, "Curves": {"wall": {"Circle": [0, 0, 1]}}}}
DECAY = {"Problem": {"Domain": [0, math.pi, 0, 1], "Diffusion": 1, "Fields": {
    "A": {"Initial Value": "sin(x)", "Boundary": {"Bottom": {"Influx": 0}, "Top": {"Influx": 0}}},
    "B": {"Source": "A", "Boundary": {"Bottom": {"Influx": 0}, "Top": {"Influx": 0}}}}},
    "Time": {"End": 1, "Outputs": np.array([0.3])}}


def started(text, ranks=1, environment=None):
    launcher = [os.environ.get("MPIEXEC", "mpiexec"), "-n", str(ranks)] if ranks > 1 else []
    return subprocess.run([*launcher, sys.executable, "-B", "-c", f"import stroma\nDISK = {DISK}\n{text}"],
                          stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120, env=environment)


def script(text, **options):
    done = started(text, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_values_and_gradients_on_arrays():
    result = stroma.solve(DISK, {"Mesh/Tolerance": 1e-9})
    x, y = np.linspace(0.01, 1.2, 7)[:, None], np.array([0, 0.3])
    r = np.hypot(x, y)
    layer = np.where(r < 1, np.exp(10 * (r - 1)) / ive(0, 10), np.nan)
    np.testing.assert_allclose(result(x, y), 1 - layer * ive(0, 10 * r), atol=1e-9)
    np.testing.assert_allclose(result.gradient(x, y)[1], -10 * layer * ive(1, 10 * r) * y / r, atol=1e-6)
    assert isinstance(result(0.5, 0), float) and result([], []).shape == (0,) and np.isnan(result(np.inf, 0))
    assert result.converged and result.times == [] and result.fields == ["u"]


def test_a_file_gives_the_summary_of_the_program():
    ours, theirs = stroma.solve(INPUTS / "plate.xml").summary, solve(INPUTS / "plate.xml")
    assert ours.keys() == theirs.keys() and ours["integral"] == pytest.approx(theirs["integral"], rel=1e-12)


def test_points_and_tables_are_arrays():
    corners = np.array([[0, 0], [2, 0], [0, 1]], dtype=np.float32)
    result = stroma.solve({"Stroma": {"Problem": {
        "Epsilon": np.float64(1e-3), "Source": "f(x)", "Curves": {"wall": {"Polygon": corners}},
        "Tables": {"f": {"Values": np.array([[0, 1], [2, 5]])}}}, "Mesh": {"Tolerance": 1e-4, "Size": None}}})
    assert result.summary["area"] == pytest.approx(1) and result(0.5, 0.3) == pytest.approx(2, abs=5e-4)


def test_any_field_at_any_output_is_read_drawn_and_written():
    result = stroma.solve(DECAY)
    assert result.times == [0.3, 1]
    assert result(1, 0.5, "B", t=0.1 + 0.2) == pytest.approx(0.3 * math.exp(-0.3) * math.sin(1), abs=1e-6)
    assert result(1, 0.5) == pytest.approx(math.exp(-1) * math.sin(1), abs=1e-6)
    assert result.write(Path("u.vtu")) == ["u.vtu", "u.pvd"]
    assert read_grid("u_t1.vtu").GetPointData().GetArray("B").GetRange()[1] == pytest.approx(0.222, abs=5e-3)
    result.write({"Summary": "s.json", "Probes": [[1, 0.5]]})
    assert json.loads(Path("s.json").read_text())["probes"][0]["u"] == pytest.approx(result(1, 0.5))
    assert len(result.plot("p.png", field="B", view="profile").axes[0].get_legend().get_texts()) == 2
    result.plot("p.gif")
    assert Image.open("p.gif").n_frames == 2
    for call, message in ((lambda: result(1, 0.5, "C"), "The fields are A, B"),
                          (lambda: result(1, 0, t=0.5), "none of"),
                          (lambda: result.write("u.txt"), "must end in"), (lambda: result.write("no/u.vtu"), "no/u"),
                          (lambda: result.write({"History": "h.csv"}), "the deck must ask")):
        with pytest.raises(stroma.InputError, match=message):
            call()


@pytest.mark.parametrize("deck, message", [
    ({**DISK, "Mesh": {"Degre": 3}}, 'unknown parameter "Mesh/Degre". Did you mean "Degree"'),
    ({"Problem": {"Epsilon": 1, "Source": "2x"}}, "A product needs its"),
    ({"Problem": {"Epsilon": 1, "Source": math.sin}}, "Write a formula as text"),
    ({"Problem": {"Epsilon": 1, "Tables": {"f": {"Values": np.ones((2, 5))}}}}, "one pair a row"),
    ({"Problem": {"Epsilon": 1, "Domain": [0, math.nan, 0, 1]}}, "Problem/Domain"),
    ("absent.yaml", "absent.yaml"), (3, "a dict or the name")])
def test_bad_input_raises_the_message_of_the_deck(deck, message):
    with pytest.raises(stroma.InputError, match=message):
        stroma.solve(deck)


def test_a_missed_tolerance_warns():
    with pytest.warns(stroma.ToleranceWarning, match="Maximum Unknowns"):
        assert not stroma.solve(INPUTS / "peak.xml", {"Mesh": {"Maximum Unknowns": 200}}).converged


@pytest.mark.parametrize("deck", [
    f"'{INPUTS / 'cylinder_in_flow.yaml'}', {{'Mesh/Tolerance': 1e-9}}",
    "DISK, {'Problem/Source': 'sin(t)', 'Time/End': 1e7}"])
def test_ctrl_c_stops_a_solve_and_the_next_one_works(deck):
    assert script(f"""
import signal
stroma.solve(DISK)
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.5)
try:
    stroma.solve({deck})
except KeyboardInterrupt:
    print(stroma.solve(DISK).converged)
""") == "True\n"


def test_it_needs_no_mpi4py_and_leaves_the_environment_alone():
    assert script("""
import subprocess, sys
sys.modules["mpi4py"] = None
before = subprocess.check_output("env")
result = stroma.solve(DISK)
print(set(subprocess.check_output("env").splitlines()) - set(before.splitlines()))
""") == "set()\n"


def test_all_ranks_solve_together_or_in_groups():
    script("""
from mpi4py import MPI
world = MPI.COMM_WORLD
result = stroma.solve(DISK)
assert result.summary["ranks"] == 3 and abs(result(0, 0) - (1 - 1 / 2815.716628)) < 1e-6
result.plot("p.png", view="true")
group = world.Split(world.rank // 2)
result = stroma.solve(DISK, {"Problem/Source": 1 + world.rank // 2}, comm=group)
assert result.summary["ranks"] == group.size
group.Free()
assert abs(result(0, 0) - 1 - world.rank // 2) < 1e-3
for call in (lambda: stroma.solve({"Problem": {"Epsilon": -1}}), lambda: stroma.solve(DISK)(world.rank / 9, 0)):
    try:
        call()
    except stroma.InputError:
        continue
    raise SystemExit(1)
""", ranks=3)
    assert np.asarray(Image.open("p.png").convert("L")).std() > 20


def test_frames_and_series_are_arrays():
    frame = pandas.DataFrame({"x": [0, 2], "f": [1, 5.0]})
    for values in (frame, frame.set_index("x")["f"], frame.set_index("x"), pandas.Series([0, 1, 2, 5])):
        result = stroma.solve({"Problem": {"Epsilon": 1e-3, "Source": "f(x)", "Tables": {"f": {"Values": values}}}})
        assert result(frame["x"] / 8 + 0.25, 0.5) == pytest.approx([1.5, 2], abs=1e-5)
    times = pandas.Series(np.arange(0, 0.85, 0.1)[::4], index=[7, 8, 9])
    assert stroma.solve(DECAY, {"Time": {"End": 0.7 + 0.1, "Outputs": times}}).times == [0, 0.4, 0.7 + 0.1]
    with pytest.raises(stroma.InputError, match="dates"):
        stroma.solve(DECAY, {"Time/Outputs": pandas.to_datetime(["2024-01-01"])})


def test_a_failure_on_one_rank_ends_the_job():
    script("""
try:
    stroma.solve(DISK).plot("absent/p.png", view="true")
except stroma.InputError as error:
    assert "absent/p.png" in str(error)
else:
    raise SystemExit(1)
""", ranks=2)
    done = started("""
import os
result = stroma.solve(DISK)
assert os.environ["OMPI_COMM_WORLD_RANK"] == "0", "only here"
result(0, 0)
""", ranks=2)
    assert done.returncode != 0 and "only here" in done.stderr


@pytest.mark.parametrize("imports", ["from mpi4py import MPI\nresult = stroma.solve(DISK)",
                                     "result = stroma.solve(DISK)\nfrom mpi4py import MPI"])
def test_the_script_may_end_mpi(imports):
    assert script(f"""
{imports}
MPI.Finalize()
for call in (lambda: result(0, 0), lambda: stroma.solve(DISK), lambda: stroma.solve(DISK, comm=MPI.COMM_SELF)):
    try:
        call()
    except stroma.InputError as error:
        print("finalized" in str(error) and result.converged)
""") == 3 * "True\n"


@pytest.mark.parametrize("before", ["", "stroma.solve(DISK)"])
def test_a_communicator_of_another_mpi_is_refused(before):
    assert "another MPI" in script(f"""
import types
{before}
try:
    stroma.solve(DISK, comm=types.SimpleNamespace(py2f=lambda: 0x44000000))  # MPICH's world
except stroma.InputError as error:
    print(error)
""")


def test_other_threads_run_during_a_solve_and_may_solve_too():
    assert script("""
import os, signal, threading, time
answers = []

def meanwhile():
    while not os.path.exists("first.json"):
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)
    answers.append(stroma.solve(DISK).converged)

signal.signal(signal.SIGINT, signal.default_int_handler)
thread = threading.Thread(target=meanwhile)
thread.start()
try:
    stroma.solve(DISK, {"Problem/Source": "sin(t)", "Time": {"End": 1e7, "Outputs": [1]}, "Mesh/Tolerance": 1e-3,
                        "Output": {"Summary": "first.json", "History": "steps.csv"}})
except KeyboardInterrupt:
    thread.join()
    print(answers)
""") == "[True]\n"
    summary = json.loads(Path("first.json").read_text())
    assert "interrupted" in summary["warnings"][-1]
    assert float(Path("steps.csv").read_text().splitlines()[-1].split(",")[0]) == summary["t"]


COUNT_THREADS = f"""
import os
BRACKET = "{INPUTS / 'bracket.yaml'}"
stroma.solve({{"Problem": {{"Epsilon": 1}}, "Mesh": {{"Type": "p", "Degree": 2, "Elements": [1, 1]}}}})
before = len(os.listdir("/proc/self/task"))
flux = stroma.solve(BRACKET).summary["flux"]
added = len(os.listdir("/proc/self/task")) - before
"""


def test_a_forked_child_solves_after_its_parent_has_used_threads():
    assert script(COUNT_THREADS + """
child = os.fork()
if child == 0:
    os._exit(0 if stroma.solve(BRACKET).summary["flux"] == flux else 1)
print(added, os.waitpid(child, 0)[1])
""", environment={**os.environ, "OMP_NUM_THREADS": "3"}) == "2 0\n"


def test_several_ranks_start_no_threads_unless_asked():
    environment = {name: value for name, value in os.environ.items() if name != "OMP_NUM_THREADS"}
    environment["OMPI_MCA_hwloc_base_binding_policy"] = "none"
    assert script(COUNT_THREADS + "print(added, end='')", ranks=2, environment=environment) == "00"


def test_numpy_keeps_its_threads_under_slurm():
    environment = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    assert script("""
import ctypes, stroma._core
blas = ctypes.CDLL("libopenblas.so.0", ctypes.RTLD_GLOBAL)
blas.openblas_set_num_threads(2)
stroma.solve(DISK)
print(blas.openblas_get_num_threads())
""", environment={**environment, "SLURM_PROCID": "0"}) == "2\n"


def test_an_earlier_result_is_an_initial_value():
    plate = {"Diffusion": 1, "Reaction": 0}
    steady = stroma.solve({"Problem": {**plate, "Source": "2*pi^2*sin(pi*x)*sin(pi*y)"}, "Modes": {"Count": 1}})
    assert steady.mode(0, 0.25, 0.5) == pytest.approx(0.5 ** 0.5, abs=1e-4)
    later = stroma.solve({"Problem": {**plate, "Initial Value": steady, "Quantities": {"top": {"Maximum": "u"}}}},
                         {"Time/End": 0.1, "Mesh/Tolerance": 1e-5})
    assert later.quantities["top"] == pytest.approx(np.exp(-0.2 * np.pi ** 2), abs=1e-5)
