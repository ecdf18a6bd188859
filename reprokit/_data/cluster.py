"""A pass on a Dask cluster: a task for each part, whose results are taken in the parts' order."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import replace

from .._core.errors import DataError, ReprokitError
from .._core.version import __version__
from .files import File
from .scan import Done, Work

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60


def run_on_cluster(
    work: Work, files: Sequence[File], address: str
) -> Generator[tuple[Done, float], None, None]:
    """The same blocks as ``run_here`` gives, so the same digits. Dask repeats a lost worker's parts."""
    try:
        import distributed
    except ImportError:
        raise DataError(
            "a scheduler needs the extra 'dask'. Install it with: pip install distributed"
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(
            f"cannot reach the Dask scheduler at {address} ({error}). Check the address."
        ) from None
    total, done = max(sum(file.size for file in files), 1), 0
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            futures = [client.submit(_part, work, file, __version__, pure=False) for file in files]
            for file, future in zip(files, futures, strict=True):
                outcomes, fault = future.result()
                future.release()
                done += file.size
                yield from ((outcome, done / total) for outcome in outcomes)
                if fault:
                    raise fault
        except ReprokitError:
            raise
        except Exception as error:  # Whatever a worker or the connection raised arrives here.
            raise DataError(
                f"the cluster at {address} failed ({type(error).__name__}: {error}). It needs a worker, and "
                "each worker needs this release of reprokit and the data files at the same paths."
            ) from None


def _part(work: Work, file: File, version: str) -> tuple[list[Done], ReprokitError | None]:
    """A fault in the data is a result. Raised here, it would be logged as the worker's own failure."""
    if version != __version__:
        raise RuntimeError(f"a worker has reprokit {__version__}, not {version}")
    # A worker's copy of the file has its own time stamp.
    file = replace(file, modified=file.path.stat().st_mtime_ns)
    outcomes: list[Done] = []
    try:
        for block in work.blocks(file):
            outcomes.append(work.do(block))
    except ReprokitError as error:
        return outcomes, error
    return outcomes, None
