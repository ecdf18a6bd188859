"""A Dask cluster on the loopback address gives the digits of one machine, also when a worker is lost."""

import os
from contextlib import suppress

import numpy as np
import polars as pl
import pytest

from reprokit._core.errors import DataError
from reprokit._data import opening
from reprokit._data.access import Access

distributed = pytest.importorskip("distributed")

VALUES = np.random.default_rng(2).normal(1e6, 1, (12, 50, 2))


class DieOnce(distributed.WorkerPlugin):
    """Ends the first worker that starts on its third task, with no goodbye."""

    def __init__(self, marker):
        self.marker = marker
        self.started = 0

    def transition(self, key, start, finish, **_):
        self.started += finish == "executing"
        if self.started == 3:
            with suppress(FileExistsError):
                self.marker.touch(exist_ok=False)
                os._exit(1)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 100}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            **options,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


@pytest.fixture
def parts(tmp_path):
    for i, values in enumerate(VALUES):
        frame = pl.DataFrame(values, schema=["x", "y"])
        frame.write_csv(tmp_path / f"{i}.csv")
        frame.write_parquet(tmp_path / f"{i}.parquet")


def test_a_fault_reads_as_it_does_on_one_machine(client, parts, write, opened, tmp_path):
    write("12.csv", "x,y\n1,2\n3\n")
    with pytest.raises(DataError, match=r"12.csv:3: this row has 1 cell"):
        opened("*.csv", access=Access(tmp_path, scheduler=client.scheduler.address)).source().moments(["x"])


@pytest.mark.parametrize(("file", "lose"), [("*.parquet", False), ("*.csv", True)])
def test_the_same_digits(client, parts, opened, tmp_path, monkeypatch, file, lose):
    monkeypatch.setattr(opening, "HELD_CELLS", 0)
    if lose:
        client.register_plugin(DieOnce(tmp_path / "lost"))
    remote = opened(file, access=Access(tmp_path, scheduler=client.scheduler.address), filter="x > y")
    local = opened(file, filter="x > y")
    there, here = (data.source().moments(["x", "y"]) for data in (remote, local))
    assert (tmp_path / "lost").exists() == lose
    assert there.mean.tobytes() + there.root.tobytes() == here.mean.tobytes() + here.root.tobytes()
    assert remote.provenance() == local.provenance()
    rows = VALUES.reshape(-1, 2)
    np.testing.assert_allclose(there.cov, np.cov(rows[rows[:, 0] > rows[:, 1]].T), rtol=1e-8)
