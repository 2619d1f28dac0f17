"""What keeps a script on several ranks from hanging, or from aborting without a word."""

import atexit
import contextlib
import sys
from typing import Any, Optional

from .errors import InputError


def handle_of(comm: Any) -> Optional[int]:
    """The Fortran handle of an mpi4py communicator, which means nothing to another MPI."""
    from ._core import mpi_library

    if comm is None:
        return None
    if not hasattr(comm, "py2f"):
        raise InputError(f"comm must be a communicator of mpi4py, not a {type(comm).__name__}.")
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is not None and mpi.Is_finalized():
        raise InputError("MPI has been finalized, so Stroma can do no more.")
    if mpi is not None and not mpi.Get_library_version().startswith(mpi_library()):
        theirs = " ".join(mpi.Get_library_version().splitlines()[0].split(",")[0].split())
        raise InputError(f"the communicator belongs to another MPI: mpi4py has {theirs}, and Stroma has "
                         f"{mpi_library()}. Use an mpi4py that was built on that.")
    return int(comm.py2f())


@atexit.register
def end_job_after_exception() -> None:
    """A rank that ends with an exception would wait in MPI_Finalize, while the others wait for it in a call."""
    if getattr(sys, "last_value", None) is None or hasattr(sys, "ps1"):
        return
    if "mpi4py.MPI" not in sys.modules and "stroma._core" not in sys.modules:
        return
    with contextlib.suppress(ImportError, OSError, ValueError):
        from ._core import abort_job

        sys.stdout.flush()
        abort_job()
