"""A spec's values, as files that a manuscript includes."""

from __future__ import annotations

import json
from collections.abc import Mapping

from .._pipeline.phrases import Phrase, as_latex, as_markdown
from .authorship import NOTICE

# Reading from the terminal in batch mode is the one error that stops TeX in every mode of interaction.
_RESULT = r"""\ifdefined\ReprokitUnknown\else
  \newcommand*{\result}[1]{%
    \ifcsname reprokit@#1\endcsname\csname reprokit@#1\endcsname\else\ReprokitUnknown{#1}\fi}
  \protected\def\ReprokitUnknown#1{%
    \PackageError{reprokit}{There is no value '\detokenize{#1}'}{Add it under 'values' in the spec.}%
    \batchmode\read-1 to \ReprokitUnknown}
\fi"""


def values_files(values: Mapping[str, Phrase]) -> dict[str, bytes]:
    """Each file under the ending of its name. Without values there are none."""
    if not values:
        return {}
    latex, markdown = [f"% {NOTICE}", _RESULT], [f"# {NOTICE}"]
    for name, phrase in values.items():
        latex.append(rf"\expandafter\def\csname reprokit@{name}\endcsname{{{as_latex(phrase)}}}%")
        # A string of JSON is one of YAML. Without quotes, a name such as n or y would be a truth value.
        markdown.append(f'"{name}": {json.dumps(as_markdown(phrase), ensure_ascii=False)}')
    files = {".values.tex": latex, ".values.yml": markdown}
    return {suffix: "\n".join([*lines, ""]).encode() for suffix, lines in files.items()}
