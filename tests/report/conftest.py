import json

import numpy as np
import pytest

from reprokit._pipeline.execute import Settings, execute
from reprokit._report.html import Look
from reprokit._report.outputs import write_outputs
from reprokit.stats import one_sample
from tests.support import REPORTS


@pytest.fixture(scope="session")
def crowded_spec(tmp_path_factory):
    """Twenty variables with long names, in units far apart, and an audit of more than 500 rows."""
    folder = tmp_path_factory.mktemp("crowded")
    names = [f"concentration_of_compound_{i:02d}_in_micrograms_per_litre_at_baseline" for i in range(20)]
    rows = (np.random.default_rng(0).normal(1, 1, (60, 20)) * np.logspace(-3, 6, 20)).round(9)
    np.savetxt(folder / "wide.csv", rows, "%.9f", ",", header=",".join(names), comments="")
    result = one_sample(rows)
    printed = {
        name: np.char.mod("%.4e", result[name]).tolist()
        for name in ("cov", "mean", "intervals.t2", "intervals.t")
    }
    printed |= {f"cov_inverse[{name}, {name}]": "123456.789" for name in names}
    analyses = {
        "a" * 60: {"method": "one-sample", "combinations": {"total_" * 10: [1] * 20}, "printed": printed},
        "pair": {"method": "paired", "first": names[:2], "second": names[2:4]},
        "chart": {"method": "t2-chart", "alpha": 0.2},
    }
    spec = {"reprokit": 1, "title": "Long " * 30, "data": {"d": {"file": "wide.csv"}}, "analyses": analyses}
    (folder / "crowded.yaml").write_text(json.dumps(spec, indent=1))
    return folder / "crowded.yaml"


@pytest.fixture(scope="session", params=[*(path.stem for path in sorted(REPORTS.glob("*.yaml"))), "crowded"])
def report(request, tmp_path_factory, crowded_spec):
    """The HTML file of each shipped spec, and of the crowded one."""
    spec = crowded_spec if request.param == "crowded" else REPORTS / f"{request.param}.yaml"
    return write_outputs(execute(spec, Settings()), tmp_path_factory.mktemp("report"), {"html"}, Look())[0]
