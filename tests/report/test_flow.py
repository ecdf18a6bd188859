import html
import json
import re

SPEC = """
reprokit: 1
data:
  trials:
    file: trials.csv
    steps:
      - filter: note != "<script>alert(1)</script>"
      - {summarise: {rt: median(rt)}, by: subject}
analyses:
  means: {method: describe, variables: rt}
"""


def test_the_report_and_the_json_have_the_rows_before_and_after_each_step(tmp_path, cli):
    rows = [f"{'abc'[i % 3]},{400 + i},{'<script>alert(1)</script>' if i < 2 else 'fine'}" for i in range(8)]
    (tmp_path / "trials.csv").write_text("\n".join(["subject,rt,note", *rows, ""]))
    (tmp_path / "spec.yaml").write_text(SPEC)
    assert cli("build", tmp_path / "spec.yaml", "--to", "html,json", "-o", tmp_path / "out").exit_code == 0

    page = (tmp_path / "out" / "spec.html").read_text(encoding="utf-8")
    section = page.partition('<section id="data">')[2].partition("</section>")[0]
    cells = [html.unescape(re.sub("<.*?>", "", cell)) for cell in re.findall("<td.*?>(.*?)</td>", section)]
    assert "<script>" not in section
    assert cells[:4] == ['Keep the rows in which note != "<script>alert(1)</script>".', "8", "2 (25.0%)", "6"]
    assert cells[4:] == ["Make one row for each subject, with rt = median(rt).", "6", "", "3"]

    steps = json.loads((tmp_path / "out" / "spec.json").read_text())["provenance"]["data"]["trials"]["steps"]
    assert [(step["rows_before"], step["rows_after"]) for step in steps] == [(8, 6), (6, 3)]
