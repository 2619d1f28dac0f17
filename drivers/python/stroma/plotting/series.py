"""A field at the outputs of a run: one if that is steady."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Optional
from xml.etree import ElementTree

from ..errors import InputError
from .field import Field


@dataclass
class Series:
    fields: list[Field]

    @staticmethod
    def of(times: list[Optional[float]], files: list[list[Path]], quantity: str, name: Optional[str]) -> "Series":
        """Each time has the files of its pieces."""
        fields = [Field(pieces, quantity, name) for pieces in files]
        for field, time in zip(fields, times):
            field.name = field.name if time is None else f"t = {time:.6g}"
        return Series(fields)

    @staticmethod
    def read(path: Path, quantity: str, name: Optional[str], time: Optional[float]) -> "Series":
        """From a .vtu, a .pvtu or a .pvd file; of the last, only the given time, if there is one."""
        if path.suffix != ".pvd":
            if time is not None:
                raise InputError(f"--time needs a .pvd file, and {path} is none.")
            return Series.of([None], [[path]], quantity, name)
        files = {float(node.attrib["timestep"]): path.parent / node.attrib["file"]
                 for node in ElementTree.parse(path).iter("DataSet")}
        times = [t for t in files if time is None or math.isclose(t, time, rel_tol=1e-5)]
        if not times:
            raise InputError(f"{path} has " + (f"only the times {list(files)}." if files else "no output."))
        return Series.of(list(times), [[files[t]] for t in times], quantity, name)
