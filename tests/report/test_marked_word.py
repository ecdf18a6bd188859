"""The Word file with comments, as python-docx, pandoc and LibreOffice read it."""

import io
import re
import subprocess
import zipfile
from pathlib import Path

import docx
import pytest

from tests.support import need_program

MANUSCRIPT = """
Errors fell, *t*(28) = 2.20, *p* = .036, and so did times, *t*(28) = 1.20, *p* = .0**36**.[^1]

| Effect | F | df1 | df2 | p |
|--|--|--|--|--|
| Dose | 1.20 | 1 | 40 | .036 |
| Time | 4.71 | 1 | 40 | .036 |
| Both | 4.71 | 1 | 40 | .036 |

Moods rose, $F(1, 40) = 1.30, p = .004$. Fears did not & <so on>.

[^1]: Without outliers, *t*(26) = 1.10, *p* = .007.
"""


def tool(*command, text=None):
    need_program(command[0])
    return subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=True).stdout


@pytest.fixture
def marked(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tool("pandoc", "-o", "paper.docx", text=MANUSCRIPT)
    original = docx.Document("paper.docx")
    original.add_comment(original.paragraphs[0].runs[0], "Say which errors.", author="A reader")
    original.save("paper.docx")
    assert cli("check", "paper.docx", "-o", "out").exit_code == 1
    return Path("out/paper.marked.docx")


def test_each_error_has_a_comment_on_its_own_number(marked):
    notes = [(each.author, each.text[:21]) for each in docx.Document(marked).comments]
    printed = [("reprokit", f"Differs. Printed {number}") for number in (".036", ".036", ".004", ".007")]
    assert notes == [("A reader", "Say which errors."), *printed]
    xml = zipfile.ZipFile(marked).read("word/document.xml").decode()
    text = re.sub(r"<[^>]+>", "", re.sub(r"<w:commentRange(S|E)[^>]+>", lambda m: "[]"[m[1] == "E"], xml))
    assert "p = .036, and so did times, t(28) = 1.20, p = [.036].[]" in text
    assert "Dose1.20140[.036]Time4.71140.036" in text
    assert re.search(r"rose, \[F.*\.004\]\. Fears", text)


def test_the_text_its_look_and_the_other_parts_are_unchanged(marked):
    assert tool("pandoc", str(marked), "-t", "markdown") == tool("pandoc", "paper.docx", "-t", "markdown")
    before, after = zipfile.ZipFile("paper.docx"), zipfile.ZipFile(marked)
    for name in ("word/styles.xml", "word/settings.xml", "docProps/core.xml"):
        assert after.read(name) == before.read(name)


def test_libreoffice_opens_it_with_its_comments_and_the_same_text(marked, tmp_path):
    office = ("soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless")
    tool(*office, "--convert-to", "odt", "paper.docx", str(marked))
    before, after = (
        zipfile.ZipFile(name).read("content.xml").decode() for name in ("paper.odt", "paper.marked.odt")
    )
    assert (before.count("<office:annotation "), after.count("<office:annotation ")) == (1, 5)
    comment = re.compile(r"<office:annotation .*?</office:annotation>|<[^>]+>")
    assert comment.sub("", after) == comment.sub("", before)


def test_a_file_without_comments_gets_them_and_a_copy_saved_by_its_reader_is_kept(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for p in (".03", ".02"):
        plain = docx.Document()
        plain.add_paragraph(f"It rose, t(28) = 1.20, p = {p}.")
        plain.save("paper.docx")
        assert cli("check", "paper.docx", "-o", "out").exit_code == 1
    copy, saved = docx.Document("out/paper.marked.docx"), io.BytesIO()
    assert [each.text[:21] for each in copy.comments] == ["Differs. Printed .02."]
    copy.save(saved)
    Path("out/paper.marked.docx").write_bytes(saved.getvalue())
    assert cli("check", "paper.docx", "-o", "out").exit_code == 2
