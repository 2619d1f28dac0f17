"""From a dict to the entries of a deck, which the library checks as it does those of a file."""

import numbers
import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .errors import InputError

PAIRS = ("Points", "Polygon", "Spline", "Inside", "Probes", "Values")
DEEPEST = 32  # lists; beyond the library's limit, so that only a dict within itself gets there


class Entry(NamedTuple):
    path: str
    text: str
    is_list: bool = False


def array_of_pandas(path: str, value: Any) -> Any:
    """A frame's or a series' values. Where pairs are due, one column pairs with an index that is not the count."""
    array = value.to_numpy()
    index = getattr(value, "index", None)
    lacks_arguments = path.split("/")[-1] in PAIRS and array.shape[1:] in ((), (1,))
    is_indexed = lacks_arguments and type(index).__name__ not in ("RangeIndex", "NoneType")
    parts = [np.asarray(index), array] if is_indexed else [array]
    if any(part.dtype.kind in "mM" for part in parts):
        raise InputError(f'"{path}": the array holds dates or durations. Give them as numbers, such as seconds.')
    return np.column_stack(parts) if is_indexed else array


def text_of(path: str, value: Any) -> str:
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return str(bool(value)).lower()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if hasattr(value, "to_numpy"):
        value = array_of_pandas(path, value)
    if not isinstance(value, (list, tuple, range, np.ndarray)):
        advice = ' Write a formula as text, such as "1 + x*y".' if callable(value) else ""
        raise InputError(f'"{path}": a {type(value).__name__} is no number, text, array or dict.{advice}')
    if np.ma.is_masked(value):  # type: ignore[no-untyped-call]
        raise InputError(f'"{path}": the array has masked entries.')
    array = np.asarray(value, dtype=object)
    if array.ndim == 0:
        return text_of(path, array.item())
    if array.ndim > 1 and not (array.ndim == 2 and array.shape[1] == 2 and path.split("/")[-1] in PAIRS):
        wanted = "one pair a row, as numpy.column_stack makes it" if path.split("/")[-1] in PAIRS else "a flat array"
        raise InputError(f'"{path}": the array has the shape {array.shape}. Give {wanted}.')
    if any(isinstance(item, (list, tuple, np.ndarray)) for item in array.flat):
        raise InputError(f'"{path}": the rows of the array differ in length.')
    return "{" + ", ".join(text_of(path, item) for item in array.flat) + "}"


def entries_of(deck: Mapping[str, Any], prefix: str = "") -> Iterator[Entry]:
    """A key may also be a path, such as "Mesh/Tolerance". None counts as not given."""
    if prefix.count("/") > DEEPEST:
        raise InputError(f'"{prefix}": the lists are nested too deeply.')
    for key, value in deck.items():
        path = f"{prefix}{key}"
        if isinstance(value, Mapping):
            if path != "Stroma":
                yield Entry(path, "", True)
            yield from entries_of(value, "" if path == "Stroma" else f"{path}/")
        elif value is not None:
            yield Entry(path, text_of(path, value))
