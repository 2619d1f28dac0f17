"""Solving a deck, and what can be asked of the result."""

import importlib.util
import io
import json
import math
import os
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._version import __version__
from .deck import DEEPEST, entries_of
from .errors import InputError, StromaWarning, ToleranceWarning
from .ranks import handle_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._core import Pickled, Run
    from .plotting.curves import Panel
    from .plotting.series import Series

Array = NDArray[np.float64]
FileName = Union[str, "os.PathLike[str]"]

OUTPUTS = {".vtu": "VTK", ".pvtu": "VTK", ".pvd": "VTK", ".json": "Summary", ".csv": "Samples", ".mtx": "Matrix Market"}


class Result:
    """The fields that `solve` has found. Under MPI, all ranks must call its methods together.

    `summary` is the dict that `stroma --json` prints. A method's `field` is by default the first, and
    its `t` the last of `times`. It can be pickled, and a notebook shows it as a picture.
    """

    def __init__(self, run: "Run") -> None:
        self._kept: Union["Run", "Pickled"] = run
        self.summary: dict[str, Any] = json.loads(run.summary)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_kept": self._kept if isinstance(self._kept, tuple) else self._kept.pickled()}

    @property
    def _run(self) -> "Run":
        """Unpickling leaves the fields packed, so that a process that reads only summaries starts no MPI."""
        from ._core import Run

        if not isinstance(self._kept, tuple):
            return self._kept
        if self.summary["version"] != __version__:
            raise InputError(f"the result was pickled by Stroma {self.summary['version']}, so {__version__} can read "
                             "only its summary. To keep fields for longer, write them to a .vtu file.")
        run = self._kept = Run(self._kept)
        return run

    @property
    def converged(self) -> bool:
        """Whether the run has met its tolerance."""
        return bool(self.summary["converged"])

    @property
    def fields(self) -> list[str]:
        """The names of the fields."""
        return list(self.summary["fields"])

    @property
    def times(self) -> list[float]:
        """The times of the outputs that were reached; none for a steady problem."""
        return [output["t"] for output in self.summary.get("times", [])]

    @property
    def quantities(self) -> dict[str, float]:
        """The values of the Quantities and the Unknowns. The summary has their errors and derivatives."""
        return {name: entry["value"] for name, entry in self.summary.get("quantities", {}).items()}

    def mode(self, number: int, x: ArrayLike, y: ArrayLike, field: Optional[str] = None) -> NDArray[np.complex128]:
        """The shape of one of `summary["modes"]`, counted from 0, at points."""
        modes = self.summary.get("modes", [])
        if not 0 <= number < len(modes):
            raise InputError(f"there is no mode {number}: the result has {len(modes)}, counted from 0.")
        real = self._sample(x, y, field, None, number)[0]
        imag = self._sample(x, y, field, None, number, True)[0] if modes[number]["imag"] else np.zeros_like(real)
        return np.asarray(real + 1j * imag)[()]

    def __call__(self, x: ArrayLike, y: ArrayLike, field: Optional[str] = None, t: Optional[float] = None) -> Array:
        """The values at points, whose coordinates broadcast together. Outside the domain they are NaN."""
        return self._sample(x, y, field, t)[0]

    def gradient(self, x: ArrayLike, y: ArrayLike, field: Optional[str] = None,
                 t: Optional[float] = None) -> tuple[Array, Array]:
        """The derivatives along x and along y at such points."""
        _, along_x, along_y = self._sample(x, y, field, t)
        return along_x, along_y

    def plot(self, picture: Optional[FileName] = None, *, field: Optional[str] = None, t: Optional[float] = None,
             view: Union[str, Sequence[str], None] = None, side: Optional[str] = None, at: Optional[float] = None,
             zoom: Optional[Sequence[float]] = None, width: Optional[float] = None) -> "Figure":
        """Draws a field as `stroma-plot` does, with its options, and returns the figure.

        With a `picture`, rank 0 saves it there; a .gif runs through the times. Without one, pyplot can show it.
        """
        from matplotlib.figure import Figure

        from .plotting.figure import Choices, compose, save

        choices = Choices([view] if isinstance(view, str) else list(view or []), side, at, zoom, width)
        series, panels = self._drawn(field, t)
        results = [(series, choices)]
        if picture is None:
            from matplotlib import pyplot
        figure = pyplot.figure() if picture is None else Figure()
        failure = ""
        try:
            if picture is not None and self._run.rank == 0:
                save(figure, results, panels, Path(picture))
            else:
                compose(figure, results, panels, None)
        except InputError as error:
            failure = str(error)
        # Only rank 0 meets the file, and the others must not go on without it.
        if failure := self._run.share(failure) or failure:
            raise InputError(failure)
        return figure

    def write(self, files: Union[FileName, Mapping[str, Any]]) -> list[str]:
        """Writes a .vtu, .pvd, .json, .csv or .mtx file, or those of an Output list, and returns their names."""
        if not isinstance(files, Mapping):
            if Path(files).suffix not in OUTPUTS:
                raise InputError(f"the name {os.fspath(files)} must end in one of {', '.join(OUTPUTS)}.")
            files = {OUTPUTS[Path(files).suffix]: files}
        summary = json.loads(self._run.write(list(entries_of(files, "Output/"))))
        for text in summary["warnings"]:
            if text not in self.summary["warnings"]:
                warnings.warn(text, StromaWarning, stacklevel=2)
        return list(summary["files"])

    def __repr__(self) -> str:
        estimate = self.summary["error_estimate"]
        return (f"<stroma.Result: {'' if self.converged else 'not '}converged, {self.summary['unknowns']} unknowns, "
                f"error estimate {math.nan if estimate is None else estimate:.1e}>")

    def _repr_png_(self) -> Optional[bytes]:
        """For a notebook: what `plot` draws, unless matplotlib is missing."""
        if importlib.util.find_spec("matplotlib") is None:
            return None
        from matplotlib.figure import Figure

        from .plotting.figure import Choices, compose

        figure, picture = Figure(), io.BytesIO()
        series, panels = self._drawn(None, None)
        compose(figure, [(series, Choices([]))], panels, None)
        figure.savefig(picture, format="png")
        return picture.getvalue()

    def _drawn(self, field: Optional[str], t: Optional[float]) -> tuple["Series", list["Panel"]]:
        from .plotting.curves import branch_panels
        from .plotting.series import Series

        self._field(field)
        outputs = range(len(self.times)) if self.times and t is None else [self._output(t)]
        with tempfile.TemporaryDirectory() as folder:
            files = [self._gather(output, Path(folder)) for output in outputs]
            series = Series.of([self.times[output] if self.times else None for output in outputs], files, "u", field)
        return series, branch_panels(self.summary, None) if "branch" in self.summary else []

    def _field(self, name: Optional[str]) -> str:
        if name not in (None, *self.fields):
            raise InputError(f"there is no field {name}. The fields are {', '.join(self.fields)}.")
        return name or self.fields[0]

    def _output(self, t: Optional[float]) -> int:
        """Counted from 0; or -1 for the last solution, which need not be at an output if the run has stopped."""
        if t is None:
            return -1
        if "t" not in self.summary:
            raise InputError("the problem is steady, so it takes no t.")
        near = [(abs(time - t), output) for output, time in enumerate(self.times)
                if math.isclose(time, t, rel_tol=1e-12, abs_tol=1e-15 * (self.times[-1] - self.times[0]))]
        if not near:
            raise InputError(f"t = {t} is none of the outputs {self.times}. Add it to Time/Outputs.")
        return min(near)[1]

    def _sample(self, x: ArrayLike, y: ArrayLike, field: Optional[str], t: Optional[float], mode: int = -1,
                is_imaginary: bool = False) -> list[Array]:
        points = np.stack(np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float)), axis=-1)
        samples = self._run.sample(self._output(t), self._field(field), points.tobytes(), mode, is_imaginary)
        return [row[()] for row in np.frombuffer(bytearray(samples)).reshape(3, *points.shape[:-1])]

    def _gather(self, output: int, folder: Path) -> list[Path]:
        files = []
        for rank, piece in enumerate(self._run.pieces(output)):
            files.append(folder / f"{output}_{rank}" / "result.vtu")
            files[-1].parent.mkdir()
            files[-1].write_bytes(piece)
        return files


def without_results(lists: Mapping[str, Any], found: list[Result], depth: int = 0) -> dict[str, Any]:
    """Takes out the results that stand for an Initial Guess or an Initial Value."""
    rest = {}
    for name, value in lists.items():
        if isinstance(value, Result) and str(name).endswith(("Initial Guess", "Initial Value")):
            found.append(value)
        else:
            is_list = isinstance(value, Mapping) and depth <= DEEPEST
            rest[name] = without_results(value, found, depth + 1) if is_list else value
    return rest


def solve(deck: Union[FileName, Mapping[str, Any]], settings: Optional[Mapping[str, Any]] = None, *,
          comm: Any = None, start: Optional[Result] = None) -> Result:
    """Solves a deck, and writes the files that its Output list names.

    deck: an XML or YAML file, or a dict with the same lists and parameters. Points and tables may be arrays or
        frames of pandas, with one pair a row.
    settings: parameters that override those, such as {"Mesh/Tolerance": 1e-8}.
    comm: an mpi4py communicator, all of whose ranks make this call. By default all processes do.
    start: an earlier result on the same domain and ranks, as the guess; or in time, as the initial values.

    Bad input raises InputError. A missed tolerance gives a ToleranceWarning, and any other warning of the run a
    StromaWarning.
    """
    try:
        from ._core import Run
    except ModuleNotFoundError as error:
        raise ImportError("Stroma was built without pybind11, or for another Python.") from error
    if not isinstance(deck, (Mapping, str, os.PathLike)) or deck == "":
        raise InputError(f"a deck is a dict or the name of a file, not {deck!r}.")
    if start is not None and not isinstance(start, Result):
        raise InputError(f"start is an earlier Result, not {start!r}.")
    starts = [start] if start else []
    file, entries = ((b"", list(entries_of(without_results(deck, starts)))) if isinstance(deck, Mapping)
                     else (os.fsencode(deck), []))
    changes = [f"{entry.path}={entry.text}" for entry in entries_of(without_results(settings or {}, starts))
               if not entry.is_list]
    if any(other is not starts[0] for other in starts):
        raise InputError("all fields must start from the same earlier result.")
    result = Result(Run(file, entries, changes, handle_of(comm), starts[0]._run if starts else None))
    if result.converged:
        for text in result.summary["warnings"]:
            warnings.warn(text, StromaWarning, stacklevel=2)
    else:
        warnings.warn("\n".join(["the run has not converged:", *result.summary["warnings"]]), ToleranceWarning,
                      stacklevel=2)
    return result
