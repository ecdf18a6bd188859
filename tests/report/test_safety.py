"""A spec from a stranger: its text stays text, and nothing is fetched."""

import csv
import http.server
import json
import shutil
import subprocess
import threading
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from reprokit import ReportError
from reprokit._report.depfile import depfile
from reprokit._report.markup import markdown
from reprokit._report.pdf import to_pdf
from tests.support import need, need_pango

HOSTILE = ["<script>alert(1)</script>", "=1+$\\frac{x$", '"><b id="x">&amp;']


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def hostile(write, tmp_path):
    write("d.dat", "1 2 4\n2 1 3\n3 5 9\n4 3 1\n5 7 2\n6 5 5\n")
    printed = {"where": HOSTILE[1], "known": HOSTILE[0], "t2": "1"}
    analysis = {"method": "one-sample", "title": HOSTILE[0], "text": HOSTILE[0], "printed": printed}
    spec = {
        "reprokit": 1,
        **dict.fromkeys(("title", "source", "author", "date", "text"), HOSTILE[0] + "\x1b[31m"),
        "data": {HOSTILE[2]: {"file": "d.dat", "names": HOSTILE, "source": HOSTILE[2]}},
        "analyses": {"../../" + HOSTILE[0]: analysis},
    }
    return write("s.yaml", json.dumps(spec))


def test_text_stays_text_in_html_svg_and_csv(cli, hostile, tmp_path):
    out = tmp_path / "out"
    assert cli("build", hostile, "-o", out, "--to", "html,svg,csv").exit_code == 0
    page = Page((out / "s.html").read_text(encoding="utf-8"))
    assert not [tag for tag, attributes in page.tags if tag == "script" or attributes.get("id") == "x"]
    assert all(text in page.text for text in HOSTILE)
    assert {path.name for path in out.iterdir()} == {"s", "s.html"}
    labels = {text for path in out.glob("s/*.svg") for text in ElementTree.parse(path).getroot().itertext()}
    assert set(HOSTILE) <= labels
    rows = [
        row for path in out.glob("s/*.csv") for row in csv.reader(path.read_text("utf-8-sig").splitlines())
    ]
    cells = {cell for row in rows for cell in row}
    assert f"'{HOSTILE[1]}" in cells
    assert not [cell for cell in cells if cell.startswith("=")]


def test_text_stays_text_in_the_audits_outputs(cli, hostile, tmp_path):
    done = cli("audit", hostile, "--csv", tmp_path / "a.csv", "--junit", tmp_path / "a.xml")
    assert (
        next(csv.DictReader((tmp_path / "a.csv").read_text("utf-8").splitlines()))["where"]
        == f"'{HOSTILE[1]}"
    )
    assert HOSTILE[0] in ElementTree.parse(tmp_path / "a.xml").find(".//testcase").get("classname")
    assert "\x1b" not in done.stdout + cli("run", hostile).stdout


@pytest.mark.parametrize(
    "text",
    [
        "<img src=x onerror=alert(1)>",
        "![a](https://example.org/a.png)",
        "![a](data:image/png;base64,AAAA)",
        "[a](javascript:alert(1))",
        "[a](JaVaScRiPt&#58;alert(1))",
        "[a](file:///etc/passwd)",
        "<file:///etc/passwd>",
        '<link rel="attachment" href="/etc/passwd">',
    ],
)
def test_markdown_brings_in_nothing(text):
    for tag, attributes in Page(markdown(text)).tags:
        assert tag == "p" or (tag == "a" and attributes["href"].startswith("https://"))


def test_the_pdf_fetches_nothing(tmp_path):
    need_pango()
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    (tmp_path / "a.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for url in (f"http://127.0.0.1:{server.server_port}/a.png", (tmp_path / "a.svg").as_uri()):
            with pytest.raises(ReportError, match="Nothing is fetched"):
                to_pdf(f'<img src="{url}">', {})
        server.shutdown()
    assert asked == []


@pytest.mark.parametrize(
    "name",
    [
        "a b.csv",
        "$(shell touch hit).csv",
        "a#b.csv",
        "a:b.csv",
        "5%.csv",
        "a;touch hit",
        "a=b",
        "a[1]*.csv",
        "a\nb",
        "a\\b",
        "é|x",
    ],
)
def test_make_understands_any_file_name(tmp_path, name):
    need(shutil.which("make"), "make is not installed")
    data = tmp_path / name
    data.touch()
    (tmp_path / "out put$").touch()
    rule = "out\\ put$$:\n\t@echo rebuilt\n"
    (tmp_path / "Makefile").write_text(rule + depfile([Path("out put$")], [Path(name)]))

    def make():
        return subprocess.run(["make", "-s"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    assert "rebuilt" not in make()
    subprocess.run(["touch", "-d", "2001-01-01", tmp_path / "out put$"], check=True)
    assert "rebuilt" in make()
    data.unlink()
    assert "rebuilt" in make()
    assert not (tmp_path / "hit").exists()
