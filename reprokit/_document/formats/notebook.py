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
            if self._text(cell["cell_type"]).text == "code":
                self._flow.lines(content, "code")
                self._outputs(cell.get("outputs", []))
            else:
                self._markdown.read(content)

    def _numbered(self, found: re.Match[str]) -> str:
        if found[2]:
            return found[0]
        self._spans.append(found.span(1))
        return f'"{len(self._spans) - 1}"'

    def _text(self, value: str | list[str]) -> Traced:
        spans = [self._spans[int(number)] for number in ([value] if isinstance(value, str) else value)]
        self._length += sum(end - start for start, end in spans)
        limits.check_characters(self._length // 10)
        lines = [self._source[start:end] for start, end in spans]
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
        html = self._text(forms.get("text/html", []))
        if "<table" in html.text:
            read_html(html, self._flow)
        elif any(form.startswith("image/") for form in forms):
            self._flow.pictures += 1
        elif html and "text/latex" not in forms:
            read_html(html, self._flow)
        elif "text/markdown" in forms and not html:
            self._markdown.read(self._text(forms["text/markdown"]))
        elif "text/latex" in forms and not html:
            LatexReader().formula(self._text(forms["text/latex"]), self._flow, math=False)
            self._flow.close()
        else:
            write_output(self._text(forms.get("text/plain", [])), self._flow)
