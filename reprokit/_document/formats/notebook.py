"""Jupyter notebooks: their text, their code and the outputs that were saved with it."""

from __future__ import annotations

import json
import re
from typing import Any

from ..._core.errors import DocumentError
from . import limits
from .flow import Flow
from .html import read_html
from .latex import LatexReader
from .markdown import MarkdownReader
from .plain import write_output
from .traced import Traced, join

_STRING = re.compile(r'"((?:[^"\\]++|\\.)*+)"(\s*+:)?')
_ESCAPE = re.compile(r"\\ud[89ab]\w\w\\ud[c-f]\w\w|\\u\w{4}|\\.", re.IGNORECASE)
_LONGEST_HTML = 1_000_000


def read_notebook(source: Traced, flow: Flow) -> None:
    try:
        _Notebook(source, flow).read()
    except (ValueError, TypeError, KeyError, AttributeError, IndexError, RecursionError):
        raise DocumentError(
            "the notebook is damaged: it is not JSON in the form that Jupyter writes."
        ) from None


class _Notebook:
    """The JSON is parsed with each string value replaced by its number, which keeps its place."""

    def __init__(self, source: Traced, flow: Flow) -> None:
        json.loads(source.text)
        self._source, self._flow = source, flow
        self._spans: list[tuple[int, int]] = []
        self._markdown = MarkdownReader(flow)
        self._length = 0

    def read(self) -> None:
        tree = json.loads(_STRING.sub(self._numbered, self._source.text))
        sheets = tree.get("worksheets", [tree])
        for cell in (cell for sheet in sheets for cell in sheet["cells"]):
            content = self._text(cell.get("source", cell.get("input", [])))
            # The tags with which Jupyter Book and nbconvert leave parts out of what is published.
            tags = {
                tag.text.replace("_", "-") for tag in self._written(cell.get("metadata", {}).get("tags", []))
            }
            if "remove-cell" in tags:
                continue
            if self._text(cell["cell_type"]).text == "code":
                self._flow.lines(Traced() if "remove-input" in tags else content, "code")
                self._outputs([] if "remove-output" in tags else cell.get("outputs", []))
            else:
                self._markdown.read(content)

    def _numbered(self, found: re.Match[str]) -> str:
        if found[2]:
            return found[0]
        self._spans.append(found.span(1))
        return f'"{len(self._spans) - 1}"'

    def _written(self, value: str | list[str]) -> list[Traced]:
        numbers = [value] if isinstance(value, str) else value
        return [self._source[slice(*self._spans[int(number)])] for number in numbers]

    def _text(self, value: str | list[str]) -> Traced:
        lines = self._written(value)
        self._length += sum(map(len, lines))
        limits.check_characters(self._length)
        return join(line.sub(_ESCAPE, lambda found: str(json.loads(f'"{found[0]}"'))) for line in lines)

    def _outputs(self, outputs: list[dict[str, Any]]) -> None:
        """A stream may be saved in several pieces. Of the forms of any other output, one is read."""
        printed: list[Traced] = []
        for output in outputs:
            if "text" in output:
                printed.append(self._text(output["text"]))
                continue
            write_output(join(printed), self._flow)
            printed = []
            self._display(output.get("data", {}))
        write_output(join(printed), self._flow)

    def _display(self, forms: dict[str, Any]) -> None:
        # The HTML of an interactive figure is megabytes of script, which are not worth decoding.
        html = "".join(line.text for line in self._written(forms.get("text/html", [])))
        is_short = len(html) < _LONGEST_HTML
        plain = self._text(forms.get("text/plain", []))
        if "<table" in html and is_short:
            read_html(self._text(forms["text/html"]), self._flow)
        elif any(form.startswith("image/") for form in forms):
            self._flow.pictures += 1
        elif "text/markdown" in forms and not html:
            self._markdown.read(self._text(forms["text/markdown"]))
        elif "text/latex" in forms and not html:
            LatexReader().formula(self._text(forms["text/latex"]), self._flow, math=False)
            self._flow.close()
        elif html and is_short and (not plain or plain.text.startswith("<")):
            read_html(self._text(forms["text/html"]), self._flow)
        else:
            write_output(plain, self._flow)
