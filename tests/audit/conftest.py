from textwrap import dedent, indent

import pandas as pd
import pytest

import reprokit
from tests.support import FIXTURES

HEAD = """\
reprokit: 1
data: {{sweat: {{}}}}
{front}
analyses:
  test:
    {keys}
    printed:
"""


@pytest.fixture
def audit(sweat):
    """The findings on what is printed for the perspiration data, unless the arguments say otherwise."""

    def findings(printed, data=None, **options):
        if "method" not in options:
            options = {"method": "one-sample", **({"mu0": [4, 50, 10]} if data is None else {}), **options}
        if isinstance(data, str):
            data = pd.read_csv(FIXTURES / f"{data}.csv")
        spec = {
            "data": {"d": sweat if data is None else data},
            "analyses": {"a": {**options, "printed": printed}},
        }
        return reprokit.run(spec).audit

    return findings


@pytest.fixture
def audit_yaml(write, sweat):
    """The same from a file, whose line 8 is the first of ``printed``."""

    def findings(printed, front=""):
        head = HEAD.format(front=front, keys="<<: {method: one-sample, mu0: [4, 50, 10]}")
        path = write("spec.yaml", head + indent(dedent(printed).lstrip("\n"), " " * 6))
        return reprokit.run(path, {"sweat": sweat}).audit

    return findings
