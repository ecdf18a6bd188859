"""Text that no reader sees is not read. In each source, SHOWN is typeset and SECRET is not."""

import json

import pytest

from tests.document.formats.making import docx, read, word_run

LATEX = [
    r"\iffalse SECRET \ifx\a\b SECRET \else SECRET \fi SECRET \else SHOWN \fi",
    r"\iftrue SHOWN \else SECRET \fi",
    r"\newif\ifdraft \drafttrue \draftfalse \ifdraft SECRET \else SHOWN \fi",
    "\\if0 SECRET $a \\iff b$ \n\\fi SHOWN",
    r"\newcommand{\blind}{1} \if0\blind SECRET \fi \if1\blind SHOWN \fi",
    r"\def\v{2} \ifnum\v<2 SECRET \else SHOWN \fi",
    r"\ifdefined\internal SECRET \else SHOWN \fi",
    r"\let\ifnotes\iffalse \ifnotes SECRET \fi SHOWN",
    r"\newtoggle{x} \iftoggle{x}{SECRET}{SHOWN}",
    r"\newboolean{x} \setboolean{x}{true} \ifthenelse{\boolean{x}}{SHOWN}{SECRET}",
    r"\documentclass{article} \mynote{SECRET} \begin{document} SHOWN \end{document} SECRET",
    r"SHOWN \endinput SECRET",
    r"\todo[inline]{SECRET} \fxnote{SECRET} SHOWN % SECRET",
    r"\newcommand{\aside}[1]{} \aside{SECRET} SHOWN",
    r"\begin{comment} SECRET \end{comment} SHOWN",
    r"\excludecomment{old} \begin{old} SECRET \begin{quote} \end{quote} SECRET \end{old} SHOWN",
    r"\NewEnviron{old}{} \begin{old} SECRET \end{old} SHOWN",
    r"\replaced[id=A]{SHOWN}{SECRET} \deleted{SECRET} \sout{SECRET}",
    r"\providecommand{\DIFdel}[1]{{\color{red}#1}} \DIFdelbegin \DIFdel{SECRET}\DIFdelend \DIFadd{SHOWN}",
    r"\documentclass{beamer} \begin{document} SHOWN \note[item]{SECRET} \end{document}",
    "<<a, echo=FALSE>>=\nSECRET\n@\nSHOWN",
]
HTML = [
    "<p hidden>SECRET<p>SHOWN",
    "<div style='color: red; DISPLAY : none'><div>SECRET</div><img>SECRET</div>SHOWN",
    "<span style='visibility:hidden'>SECRET</span><span style='font-size:0'>SECRET</span>SHOWN",
    "<p style='font-size:0.9em'>SHOWN <span style='mso-hide:all'>SECRET</span>",
    "<ul><li hidden>SECRET<ul><li>SECRET</ul>SECRET</ul>SHOWN",
    "<table><tr hidden><td>SECRET<td>SECRET<tr><td>SHOWN<td>b</table>",
    "<style>/* a */ .old, p#draft {display: none}</style><p class='a old'>SECRET<p id=draft>SECRET<p>SHOWN",
    "<style>.tab {display: none} .tab.active {display: block}</style><p class=tab>SHOWN",
    "<style>@media print {.wide {display: none}}</style><p class=wide>SHOWN",
    "<del>SECRET</del><s>SECRET</s><!-- SECRET --><template>SECRET</template><input hidden>SHOWN",
]
MARKDOWN = [
    "SHOWN\n\n[//]: # (SECRET\nSECRET)\n\n[comment]: <> (SECRET)\n[a]: # 'SECRET'",
    "SHOWN <!-- SECRET\n\nSECRET $x$\n\n```\nSECRET\n```\n--> more",
    "`<!--` SHOWN `-->`",
    "<div hidden>\n\nSECRET\n\n|a|b|\n|-|-|\n|SECRET|1|\n\n</div>\n\nSHOWN",
    "~~SECRET~~ {--SECRET--} {>>SECRET<<} {~~SECRET~>SHOWN~~}",
    "::: {.hidden}\nSECRET\n\n::: note\nSECRET\n:::\n\nSECRET\n:::\n\nSHOWN [SECRET]{.hidden}",
    "```{r, include=FALSE}\nSECRET\n```\n\n```{r}\n#| echo: false\nSECRET\n```\n\n```{r}\nSHOWN\n```",
    "```{r}\nknitr::opts_chunk$set(echo = FALSE)\n```\n\n```{r}\nSECRET\n```\n\nSHOWN",
    "\\iffalse\nSECRET\n\\fi\n\nSHOWN",
]


def assert_only_shown(path):
    text = read(path).text
    assert "SHOWN" in text
    assert "SECRET" not in text


@pytest.mark.parametrize(
    ("name", "source"),
    [
        (name, each)
        for name, sources in {"a.tex": LATEX, "a.html": HTML, "a.md": MARKDOWN}.items()
        for each in sources
    ],
)
def test_what_is_not_typeset_is_not_read(write, name, source):
    assert_only_shown(write(name, source))


def test_cells_that_a_notebook_leaves_out(write):
    def cell(text, *tags):
        return {"cell_type": "markdown", "source": text, "metadata": {"tags": tags}}

    assert_only_shown(write("a.ipynb", json.dumps({"cells": [cell("SECRET", "remove-cell"), cell("SHOWN")]})))


def test_struck_out_words_and_the_note_of_a_deleted_mark(write):
    runs = word_run("SECRET", "<w:strike/>") + word_run("SECRET", "<w:dstrike/>")
    runs += (
        word_run("SHOWN", '<w:strike w:val="0"/>')
        + '<w:del><w:r><w:footnoteReference w:id="2"/></w:r></w:del>'
    )
    note = f'<w:footnote w:id="2"><w:p>{word_run("SECRET")}</w:p></w:footnote>'
    assert_only_shown(write("a.docx", docx(f"<w:p>{runs}</w:p>", footnotes=note)))
