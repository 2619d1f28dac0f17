"""Runs the programs as a user would. CTest says where they are."""

import json
import os
import subprocess
from pathlib import Path

from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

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


def keys(value, prefix=""):
    """The paths of all keys, with the first item of a list standing for the rest."""
    if isinstance(value, dict):
        return {path for key in value for path in {prefix + key} | keys(value[key], f"{prefix}{key}/")}
    return keys(value[0], prefix) if isinstance(value, list) and value else set()


def read_grid(name):
    """By VTK's own reader."""
    reader = vtkXMLPUnstructuredGridReader() if name.endswith(".pvtu") else vtkXMLUnstructuredGridReader()
    reader.SetFileName(name)
    reader.Update()
    return reader.GetOutput()
