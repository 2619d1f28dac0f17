"""Boundary layer problems in two dimensions, by least-squares spectral elements.

`solve` takes a deck, as a dict or a file, and returns a `Result`.
"""

from ._version import __version__
from .errors import InputError, StromaWarning, ToleranceWarning
from .result import Result, solve

__all__ = ["InputError", "Result", "StromaWarning", "ToleranceWarning", "__version__", "solve"]
