"""Another package adds a method with one module and one template."""

import json
import os
import re

from tests.support import ROOT, command, need_r

MODULE = """
    from pathlib import Path

    import numpy as np

    from reprokit.plugin import Method, Options, Quantity, Result, Steps


    class SpreadOptions(Options):
        factor: float = 1


    def compute(job):
        moments = job.source.moments(job.source.variables())
        steps = Steps({"cov": moments.cov})
        steps.define("total", lambda s: job.options.factor * np.trace(s["cov"]))
        return Result("spread", steps, axes={"variables": moments.names})


    METHOD = Method(
        name="spread",
        title="Total variance",
        summary="The trace of S.",
        options=SpreadOptions,
        quantities=[
            Quantity("cov", "S", "Covariances", axes=("variables", "variables")),
            Quantity("total", "tr S", "Total"),
        ],
        compute=compute,
        template=Path(__file__).with_suffix(".html"),
    )
"""


def test_a_method_from_an_entry_point(project, write):
    write("site/spread.py", MODULE)
    write(
        "site/spread.html",
        '{% import "blocks.html" as b %}<p>Own {{ result.total|round(1) }}</p>{{ b.show(blocks) }}',
    )
    write("site/spread-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: spread\nVersion: 1\n")
    write("site/spread-1.dist-info/entry_points.txt", "[reprokit.methods]\nspread = spread:METHOD\n")
    # Twice the sum of the worksheet's three variances.
    analysis = "{method: spread, factor: 2, printed: {total: 412.591}}"
    write("s.yaml", f"reprokit: 1\ndata: {{d: {{file: fixtures/sweat.dat}}}}\nanalyses: {{a: {analysis}}}")
    env = {"PYTHONPATH": f"{project / 'site'}{os.pathsep}{ROOT}"}
    assert "1 agrees" in command("build", "s.yaml", "--to", "html", env=env).stdout
    html = (project / "build/s.html").read_text(encoding="utf-8")
    assert "Own 412.6" in html
    assert "Covariances" in html
    assert "factor" in command("methods", "spread", env=env).stdout
    assert "SpreadOptions" in json.loads(command("schema", env=env).stdout)["$defs"]


def test_the_manuals_method_is_read_from_a_document_diagnosed_found_and_verified(project, write):
    page = (ROOT / "docs/plugins.md").read_text(encoding="utf-8")
    for language, file in (("python", "independence.py"), ("jinja", "independence.R")):
        write(f"site/{file}", re.search(f"```{language}\n(.*?)```", page, re.DOTALL)[1])
    write("site/i-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: i\nVersion: 1\n")
    write("site/i-1.dist-info/entry_points.txt", "[reprokit.methods]\nindependence = independence:METHOD\n")
    # R: psych::cortest.bartlett gives 9.755514 and 0.02076288, and -20 * log(det(cor(x))) is 11.36565.
    write("paper.md", "Bartlett's test gave χ²(3) = 9.756, p = .021.")
    analyses = {"a": {"method": "independence", "printed": {"chi2": "11.366"}}}
    spec = {"document": "paper.md", "data": {"d": {"file": "fixtures/sweat.dat"}}, "analyses": analyses}
    write("s.yaml", json.dumps({"reprokit": 1, **spec}))
    env = {"PYTHONPATH": f"{project / 'site'}{os.pathsep}{ROOT}"}
    audit = json.loads(command("run", "s.yaml", "--json", env=env).stdout)["audit"]
    assert {(each["printed"], each["quantity"], each["verdict"], each["cause"]) for each in audit} == {
        ("11.366", "chi2", "differs", "multiplier"),
        ("9.756", "chi2", "agrees", None),
        ("3", "df", "agrees", None),
        (".021", "p_value", "agrees", None),
    }
    write("named.md", "Bartlett's test of V1, V2 and V3 gave χ²(3) = 9.7555, p = .0208.")
    found = json.loads(command("check", "named.md", "fixtures/sweat.dat", "--json", env=env).stdout)
    assert [each["method"] for each in found["analyses"].values()] == ["independence"]
    assert {(each["verdict"], each["basis"]) for each in found["audit"]} == {("agrees", "data")}
    need_r("psych")
    assert "4 agree with independent implementations" in command("verify", "s.yaml", env=env).stdout
