import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import pytest

from reprokit._core.cores import Workers


def test_a_worker_takes_closures_and_keeps_its_order(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    offset = 5
    with Workers(1) as workers:
        workers.start(lambda: os.environ.update(EARLIER="yes"))
        assert workers.start(lambda n: (n + offset, os.environ["EARLIER"]), 2)() == (7, "yes")
        assert workers.start(os.getpid)() != os.getpid()
        assert workers.start(lambda: print("noise", flush=True) or b"x" * 10**6)() == b"x" * 10**6
    assert "EARLIER" not in os.environ


def test_what_a_worker_cannot_do_is_done_here():
    here, lock = os.getpid(), threading.Lock()
    assert Workers().start(os.getpid)() == here
    with Workers(1) as workers:
        assert workers.start(lambda: lock and os.getpid())() == here
        with pytest.raises(ZeroDivisionError):
            workers.start(lambda: 1 / 0)()
        assert workers.start(lambda: os.getpid() == here or os._exit(9))() is True
        assert workers.start(os.getpid)() == here


def test_leaving_stops_the_work_and_removes_its_files():
    with Workers(1) as workers:
        folder = workers.start(tempfile.mkdtemp)()
        workers.start(time.sleep, 3600)
        assert Path(folder).is_dir()
    assert not Path(folder).exists()


def test_a_worker_does_not_outlive_a_parent_that_is_killed(tmp_path):
    script = (
        "import os; from reprokit._core.cores import Workers; w = Workers(1); w.start(int)(); os._exit(9)"
    )
    # The worker shares the parent's standard error, which ends only when both are gone.
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60, env=environment)
    assert (done.returncode, done.stderr) == (9, b"")
    assert list(tmp_path.iterdir()) == []
