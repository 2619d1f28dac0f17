"""Runs the programs as a user would. CTest says where they are."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INPUTS = ROOT / "inputs"
BIN = Path(os.environ.get("STROMA_BIN", ROOT / "build" / "bin"))


def command(program, *arguments, settings=(), ranks=1):
    launcher = [os.environ.get("MPIEXEC", "mpiexec"), "-n", str(ranks)] if ranks > 1 else []
    options = [word for setting in settings for word in ("--set", setting)]
    return [*launcher, str(BIN / program), *map(str, arguments), *options]


def run(program, *arguments, settings=(), ranks=1, timeout=120, **options):
    return subprocess.run(
        command(program, *arguments, settings=settings, ranks=ranks), stdin=subprocess.DEVNULL,
        capture_output=True, text=True, errors="replace", timeout=timeout, **options)


def solve(deck, *settings, ranks=1, program="stroma", status=0):
    """The JSON that a program prints."""
    done = run(program, deck, "--json", settings=settings, ranks=ranks)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)
