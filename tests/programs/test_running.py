"""The command line, the summary, the shipped decks, and how a run ends."""

import json
import math
import os
import resource
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from harness import BIN, INPUTS, command, run, solve

FOUR_LAYERS = INPUTS / "four_layers.xml"


def test_summary_has_its_keys_and_the_right_values():
    summary = solve(FOUR_LAYERS, "Output/Summary=summary.json")
    assert json.loads(Path("summary.json").read_text()) == summary
    expected = {"format": 1, "converged": True, "unknowns": 9 * 25**2, "elements": 9, "ranks": 1,
                "preconditioner": "Element", "warnings": []}
    assert {key: summary[key] for key in expected} == expected
    assert summary["probes"][0]["u"] == pytest.approx(1 - math.exp(-1), abs=1e-9)
    assert summary["integral"] == pytest.approx((1 - 2e-8)**2, abs=1e-13)
    assert summary["flux"]["left"] == pytest.approx(-1e8 * (1 - 2e-8), rel=1e-9)
    assert set(summary["errors"]) == {"h2_eps_relative", "balanced", "l2", "max"}
    assert summary["errors"]["max"] <= summary["error_estimate"] < 1e-8
    assert math.hypot(*summary["element_residuals"]) == pytest.approx(
        summary["residual"], rel=1e-14, abs=0)
    assert 0 < summary["seconds"]["setup"] + summary["seconds"]["solve"] < summary["seconds"]["total"]


@pytest.mark.parametrize("ranks", [2, 3, 5, 10])
def test_any_number_of_ranks_gives_the_answer(ranks):
    summary = solve(FOUR_LAYERS, ranks=ranks)
    assert summary["ranks"] == ranks
    assert summary["errors"]["max"] < 2e-9


def is_study(deck):
    return any(text in deck.read_text() for text in ('"Study"', "Study:"))


@pytest.mark.parametrize("deck", sorted(INPUTS.rglob("*.*ml")), ids=lambda deck: deck.name)
def test_shipped_deck_runs(deck):
    if not is_study(deck):
        # The tests of flows and branches take those decks to their own tolerances.
        is_slow = deck.stem in ("cylinder", "heated_cavity", "ignition_curve")
        summary = solve(deck, *["Mesh/Tolerance=1e-2"] * is_slow)
        assert summary["error_estimate"] < (1e-2 if is_slow else 1e-3)
        assert not any("ignored" in warning for warning in summary["warnings"])
        return
    done = run("stroma-study", deck, "--json", settings=["Study/Mesh/Degree={4}"])
    statuses = {row["status"] for row in json.loads(done.stdout)["runs"]}
    assert "ok" in statuses and "failed" not in statuses


def test_help_version_parameters_and_check():
    assert run("stroma", "--help").stdout.startswith("Usage: stroma DECK")
    assert run("stroma", "--version", ranks=2).stdout.count("stroma 4.") == 1
    assert "Mesh/Degree  (int, default 16)" in run("stroma", "--parameters").stdout
    checked = run("stroma", FOUR_LAYERS, "--check", settings=["Output/Summary=s.json"])
    assert "5625" in checked.stdout and "memory" in checked.stdout
    assert not list(Path().iterdir())


@pytest.mark.parametrize("deck, setting", [
    ("four_layers.xml", "Solver/Maximum Iterations=2"), ("constant_source.xml", "Mesh/Maximum Unknowns=2000")])
def test_missed_tolerance_exits_3_with_a_summary(deck, setting):
    summary = solve(INPUTS / deck, setting, "Output/Summary=s.json", status=3)
    assert not summary["converged"] and summary["warnings"] and Path("s.json").exists()


@pytest.mark.parametrize("ranks", [1, 2])
def test_failed_run_leaves_earlier_results(ranks):
    Path("s.json").write_text("earlier")
    settings = ["Output/Summary=s.json", "Output/VTK=u.vtu", "Output/Samples=/dev/full"]
    done = run("stroma", FOUR_LAYERS, settings=settings, ranks=ranks)
    assert (done.returncode, done.stderr.count("cannot write")) == (1, 1)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("s.json", "earlier")]


def test_failure_of_one_rank_alone_ends_all():
    # Only rank 0 prints the tables, and its standard output is full.
    study = command("stroma-study", INPUTS / "studies/convergence.xml")
    launch = command("stroma-study", ranks=2)[:-1] + ["sh", "-c", 'exec "$@" >/dev/full', "sh", *study]
    done = subprocess.run(launch, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr.count("cannot write to standard output")) == (1, 1)


def test_run_beyond_the_address_space_limit_is_refused():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    done = run("stroma", FOUR_LAYERS, settings=["Mesh/Elements={250, 250}"], preexec_fn=limit)
    assert done.returncode == 2 and "of memory" in done.stderr


@pytest.mark.parametrize("limited_ranks, ranks", [("0", 1), ("1", 2), ("0|1", 2)])
def test_a_run_under_any_limit_on_memory_ends_and_says_why(limited_ranks, ranks):
    environment = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    endings = set()
    for megabytes in (200, 260, 290, 320, 350, 400, 450, 520, 1500):
        limit = f'case ${{OMPI_COMM_WORLD_RANK:-0}} in {limited_ranks}) ulimit -v {1000 * megabytes};; esac; exec "$@"'
        launch = [*command("stroma", ranks=ranks)[:-1], "sh", "-c", limit, "sh",
                  *command("stroma", INPUTS / "l_shape.yaml", settings=["Mesh/Tolerance=1e-9"])]
        done = subprocess.run(launch, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=60,
                              env=environment)
        if "error while loading shared libraries" not in done.stderr:
            assert done.returncode == 0 or (done.returncode in (1, 2) and "out of memory" in done.stderr), done.stderr
            endings.add(done.returncode == 0)
    assert endings == {False, True}


SLURM_JOB = {"SLURM_JOBID": "7", "SLURM_NODELIST": "localhost", "SLURM_NTASKS": "4", "SLURM_PROCID": "0"}
SLURM_STEP = {**SLURM_JOB, "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "4"}


@pytest.mark.parametrize("variables, cure", [
    (SLURM_STEP, "--mpi=pmix"), ({"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}, "--mpi=pmix"),
    ({"PMI_RANK": "1", "PMI_SIZE": "2"}, "another MPI")])
def test_copies_that_do_not_see_each_other_are_refused(variables, cure):
    launched = {**os.environ, **variables}
    done = run("stroma", FOUR_LAYERS, settings=["Output/Summary=s.json"], env=launched)
    assert done.returncode == 2 and cure in done.stderr and not Path("s.json").exists()
    assert run("stroma", FOUR_LAYERS, env={**launched, "STROMA_INDEPENDENT": "1"}).returncode == 0


@pytest.mark.parametrize("variables", [SLURM_JOB, {**SLURM_STEP, "SLURM_STEP_NUM_TASKS": "1"}])
def test_one_task_of_slurm_runs(variables):
    assert run("stroma", FOUR_LAYERS, env={**os.environ, **variables}).returncode == 0


def test_lone_runs_side_by_side_share_no_folder():
    Path("tmp").mkdir()
    before = Path("tmp").stat().st_mtime_ns
    environment = {**os.environ, "TMPDIR": str(Path("tmp").resolve())}
    with ThreadPoolExecutor(8) as pool:
        runs = list(pool.map(lambda _: run("stroma", FOUR_LAYERS, "--check", env=environment), range(40)))
    assert [done.stderr for done in runs if done.returncode != 0] == []
    assert Path("tmp").stat().st_mtime_ns == before


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("kind", [
    "RELAXATION", "CHEBYSHEV", "RILUK", "ILUT", "SCHWARZ", "BLOCK RELAXATION", "DENSE BLOCK RELAXATION",
    "SPARSE BLOCK RELAXATION", "BANDED RELAXATION", "DIAGONAL", "DENSE", "AMESOS2", "IDENTITY"])
def test_each_ifpack2_type_runs_at_its_defaults(kind, ranks):
    summary = solve(FOUR_LAYERS, "Mesh/Degree=6", f"Solver/Preconditioner=Ifpack2 {kind}", ranks=ranks)
    assert summary["probes"][0]["u"] == pytest.approx(1 - math.exp(-1), abs=1e-2)


def test_exact_solution_that_contradicts_the_estimate_draws_a_warning():
    assert "far above the estimate" in solve(FOUR_LAYERS, "Problem/Source=2")["warnings"][-1]


def test_the_programs_load_no_library_of_stratimikos():
    libraries = subprocess.check_output(["ldd", BIN / "stroma", BIN / "stroma-study"], text=True)
    assert "tpetra" in libraries and not [name for name in ("stratimikos", "curl", "hdf5") if name in libraries]


@pytest.mark.parametrize("deck", ["bracket", "skin_effect", "radiating_slab", "quenched_billet"])
def test_the_number_of_threads_changes_no_digit(deck):
    def summary_with(threads):
        done = run("stroma", INPUTS / f"{deck}.yaml", "--json", env={**os.environ, "OMP_NUM_THREADS": threads})
        assert done.returncode == 0, done.stderr
        return {**json.loads(done.stdout), "seconds": None}

    assert summary_with("1") == summary_with("3")
