"""R as a subprocess: its absence, its failures and its surroundings."""

import json
import subprocess
from dataclasses import replace

import pytest

from reprokit._rbridge.export import export_r
from reprokit._rbridge.verify import verify
from tests.rbridge.support import run_spec
from tests.support import A, B, need_r

RIGHT = 'by_formula("nrow", same("n", {{ data.matrix(result.axes.variables) }}$n))'

# Stand-ins of our own, not the packages. ICSNP's has that package's arguments and names F "T.2", as
# fixtures/icsnp.json records. rrcov's gives only F, named "T^2", as its old releases print. Both give p = 0.
STAND_IN = """
hotelling <- function(X, Y, mu, chi, name) {
  n <- c(nrow(X), nrow(Y))
  p <- ncol(X)
  df <- sum(n) - length(n)
  S <- (n[1] - 1) * cov(X) + if (is.null(Y)) 0 else (n[2] - 1) * cov(Y)
  t2 <- mahalanobis(colMeans(X) - if (is.null(Y)) 0 else colMeans(Y), mu, S / df) / sum(1 / n)
  statistic <- setNames(if (chi) t2 else t2 * (df - p + 1) / (df * p), name)
  list(statistic = statistic, parameter = if (chi) c(df = p) else c(df1 = p, df2 = df - p + 1), p.value = 0)
}
HotellingsT2 <- function(X, Y = NULL, mu = NULL, test = "f") hotelling(X, Y, mu, test == "chi", "T.2")
T2.test <- function(x, y = NULL, mu = 0) hotelling(x, y, if (is.null(y)) mu else 0 * x[1, ], FALSE, "T^2")
"""


@pytest.fixture
def with_blocks(tmp_path):
    """Verify one analysis of A for each verify block. None is a method with no template."""

    def run(*blocks, **options):
        outcome = run_spec(tmp_path, "{reprokit: 1, analyses: {a: {method: one-sample}}}", a=A)
        method, job, result = outcome.for_r()["a"]
        analyses = {}
        for i, block in enumerate(blocks):
            path = tmp_path / f"{i}.R"
            path.write_text(f"{{% block verify %}}{block}{{% endblock %}}")
            analyses[str(i)] = replace(method, r_template=block and path), job, result
        verification = verify(analyses, **options)
        return verification, [check for check in verification.checks if check.quantity == "n"]

    return run


def test_no_r_is_exit_status_3(with_blocks, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)
    verification, _ = with_blocks(RIGHT)
    assert (verification.exit_status, verification.r_version) == (3, None)
    assert all("Install R" in check.note for check in verification.checks)


def test_an_r_that_cannot_start_is_exit_status_3(with_blocks, monkeypatch, write):
    program = write("bin/Rscript", "#!/bin/sh\necho libR is missing >&2\nexit 127\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent))
    verification, checks = with_blocks(RIGHT, RIGHT)
    assert verification.exit_status == 3
    assert [check.note for check in checks] == ["R stopped with status 127. libR is missing"] * 2


def test_one_analysis_s_failure_hides_no_other(with_blocks):
    need_r()
    missing = 'using("absentpackage", "f", "n", same("n", 6))'
    verification, checks = with_blocks('stop("no luck")', "1 +", 'quit("no", 9)', None, missing, RIGHT)
    assert [check.status for check in checks] == ["not checked"] * 5 + ["agrees"]
    assert checks[0].note == "R stopped: no luck"
    assert "unexpected end of input" in checks[1].note
    assert "status 9" in checks[2].note
    assert "has no R equivalent" in checks[3].note
    assert checks[4].note == 'In R, run install.packages("absentpackage").'
    assert verification.exit_status == 0
    assert {c.note for c in verification.checks if c.analysis == "5"} == {"", "It has no equivalent in R."}


def test_the_time_limit(with_blocks):
    need_r()
    verification, checks = with_blocks("Sys.sleep(600)", RIGHT, timeout=0.5)
    assert verification.exit_status == 3
    assert [check.note for check in checks] == ["R did not finish within the time limit of 0.5 s."] * 2


def test_start_up_files_beside_the_spec_are_not_read(with_blocks, monkeypatch, write, tmp_path):
    need_r()
    write(".Rprofile", 'quit("no", 7)\n')
    write(".Renviron", "BESIDE_THE_SPEC=1\n")
    monkeypatch.chdir(tmp_path)
    _, checks = with_blocks(f'stopifnot(Sys.getenv("BESIDE_THE_SPEC") == ""); {RIGHT}')
    assert checks[0].status == "agrees"


def test_stand_ins_on_the_user_s_library_path(tmp_path, write, monkeypatch):
    need_r()
    (tmp_path / "library").mkdir()
    for name in ("ICSNP", "rrcov"):
        write(f"{name}/DESCRIPTION", f"Package: {name}\nVersion: 0.0.1\nImports: stats\n")
        write(f"{name}/NAMESPACE", "import(stats)\nexport(HotellingsT2, T2.test)\n")
        write(f"{name}/R/code.R", STAND_IN)
    quick = ["--no-docs", "--no-byte-compile", "--no-test-load"]
    command = ["R", "CMD", "INSTALL", *quick, "-l", "library", "ICSNP", "rrcov"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    habits = 'options(OutDec = ",", warn = 2); cov <- function(...) 0; setwd("/"); cat("Hello\\n")'
    write("home/.Rprofile", f".libPaths({json.dumps(str(tmp_path / 'library'))}); {habits}\n")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    spec = """
        reprokit: 1
        analyses:
          one: {method: one-sample, data: a}
          two: {method: two-sample, data: [a, b], mu0: [-3, -2]}
    """
    outcome = run_spec(tmp_path, spec, a=A, b=B)
    checks = verify(outcome.for_r()).checks
    assert "differs" not in {check.status for check in checks}
    for package in ("ICSNP", "rrcov"):
        own = {
            (c.analysis, c.quantity): c.theirs for c in checks if (c.package, c.version) == (package, "0.0.1")
        }
        assert own["one", "f"] == pytest.approx(8.98113, abs=1e-5)
        assert own.get(("one", "t2")) == (pytest.approx(22.45283, abs=1e-5) if package == "ICSNP" else None)
        assert own["two", "p_value"] == pytest.approx(0.9503, abs=1e-4)


def test_the_same_spec_gives_the_same_document(tmp_path):
    need_r()
    analysis = "{method: distribution, family: wilks, p: 3, df_hypothesis: 4, df_error: 9}"
    outcome = run_spec(tmp_path, f"reprokit: 1\nanalyses: {{a: {analysis}}}")
    first, second = (verify(outcome.for_r()).to_dict() for _ in range(2))
    assert first == second
    assert first["checks"][0]["status"] == "agrees"


def test_a_method_with_no_template_is_a_comment_in_the_export(tmp_path):
    outcome = run_spec(tmp_path, "{reprokit: 1, analyses: {a: {method: one-sample}}}", a=A)
    method, job, result = outcome.for_r()["a"]
    script = export_r(outcome.spec, {"a": (replace(method, r_template=None), job, result)})
    assert "# The method one-sample has no R equivalent." in script


@pytest.mark.parametrize("value", [5, 6])
def test_a_known_difference_neither_agrees_nor_differs(with_blocks, value):
    need_r()
    block = f'using("stats", "nobs", "n", known_difference("n", {value}, "It counts otherwise."))'
    verification, (check,) = with_blocks(block)
    assert (check.status, check.ours, check.theirs) == ("known difference", 6, value)
    assert (check.note, verification.exit_status) == ("It counts otherwise.", 3)
