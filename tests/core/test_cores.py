import os
import subprocess
import sys

import pytest

from reprokit._core.cores import core_count

SCRIPT = """
import os, threading
from reprokit._core.cores import start

print(start(os.getpid)() != os.getpid())
try:
    start(lambda: 1 / 0)()
except ZeroDivisionError:
    print("raised here")
threading.Thread(target=threading.Event().wait, daemon=True).start()
print(start(os.getpid)() != os.getpid())
"""


@pytest.mark.skipif(sys.platform != "linux" or core_count() < 2, reason="not run: needs Linux and two cores")
def test_work_forks_only_where_that_is_safe_and_errors_come_home():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, env=os.environ)
    assert done.stdout.splitlines() == ["True", "raised here", "False"]
