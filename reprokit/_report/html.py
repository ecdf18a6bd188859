"""The HTML report: one file that needs no network, and from which the PDF is made."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from .._core.errors import Place, ReportError
from .._core.text import counted, listed
from .._declare.blocks import Block, Figure
from .._pipeline.document import library_versions, omitted, provenance
from .._pipeline.outcome import Computed, Outcome
from . import assets, markup, tables
from .abridge import WHOLE_ROWS, abridged_section, abridged_table
from .audit import audit_context
from .authorship import GENERATOR
from .flow import flows
from .layout import Layout
from .review import review_of
from .review.procedure import analysis_titles
from .verification import verification_summary, verification_tables

if TYPE_CHECKING:
    import jinja2

    from .._rbridge.verify import Verification


@dataclass(frozen=True)
class Look:
    """The user's own styling. It comes from the command line, as a template is code and a spec is not."""

    css: Path | None = None
    template: Path | None = None
    paper: str | None = None

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.css, self.template) if path]


def report_html(
    outcome: Outcome,
    sections: Mapping[str, Sequence[Block]],
    look: Look,
    verification: Verification | None,
    plot: Callable[[Figure, int], Markup],
    *,
    for_pdf: bool = False,
) -> str:
    """``sections`` are abridged already. The PDF lists fewer findings, and loads the fonts for itself."""
    # In a review, "Table 1" is the paper's.
    layout = Layout(plot, prefix="A" if outcome.documents else "")
    titles = analysis_titles(outcome) if outcome.documents else {}
    headings = titles or _headings(outcome)
    context = {
        "title": outcome.title,
        "text": outcome.text,
        "front": outcome.spec.front,
        "paper": look.paper or outcome.spec.front.paper,
        "warnings": outcome.warnings,
        "for_pdf": for_pdf,
        "analyses": [
            _section(each, sections[name], layout, headings[name]) for name, each in outcome.analyses.items()
        ],
        **audit_context(outcome, titles, for_pdf),
        **(_review_context(outcome) if outcome.documents else {"review": None}),
        "verification": verification,
        "verified": verification_summary(verification) if verification else "",
        "checks": [
            layout.table(abridged_table(table, shown=WHOLE_ROWS, rest="The JSON has the rest."))
            for table in (verification_tables(verification) if verification else ())
        ],
        "datasets": outcome.datasets,
        "flows": flows(outcome.datasets),
        "provenance": provenance(outcome),
        "fonts": "" if for_pdf else Markup(assets.embedded_fonts()),
        # In CSS a backslash escape means the same, and cannot close the style element.
        "user_css": Markup(_read(look.css).replace("</", "<\\/")) if look.css else "",
    }
    if look.template:
        page = _render_file(look.template, context)
        return page if GENERATOR in page else page + GENERATOR
    return _environment().get_template("report.html").render(context)


def _headings(outcome: Outcome) -> dict[str, str]:
    uses = Counter(each.title for each in outcome.analyses.values())
    return {
        name: f"{each.title} ({name})" if uses[each.title] > 1 else each.title
        for name, each in outcome.analyses.items()
    }


def _review_context(outcome: Outcome) -> dict[str, Any]:
    unread = [text for each in outcome.documents for text in each.warnings]
    deposit: dict[tuple[str, str | None], list[str]] = {}
    for entry in sorted(outcome.deposit, key=lambda each: each.role == "skipped"):
        deposit.setdefault((entry.role, entry.reason), []).append(entry.file)
    return {
        "review": review_of(outcome),
        "account": outcome.account,
        "unread": unread,
        "data_warnings": [text for text in outcome.warnings if text not in unread],
        "deposit": deposit,
    }


def prepare() -> None:
    """Load what every report needs."""
    for name in ("report.html", "page.html", "blocks.html", "audit.html", "review.html"):
        _environment().get_template(name)
    markup.markdown(" ")
    library_versions()


def index_html(entries: Sequence[Any]) -> str:
    return (
        _environment()
        .get_template("index.html")
        .render(entries=entries, fonts=Markup(assets.embedded_fonts()))
    )


def fragment_html(title: str, result: Any, blocks: Sequence[Block]) -> str:
    """Tables for a notebook, which brings its own style."""
    items = Layout().arrange(abridged_section(block for block in blocks if not isinstance(block, Figure)))
    return _environment().get_template("notebook.html").render(title=title, result=result, items=items)


def _section(computed: Computed, blocks: Sequence[Block], layout: Layout, heading: str) -> dict[str, Any]:
    section = {
        "name": computed.name,
        "title": computed.title,
        "heading": heading,
        "text": computed.text,
        "method": computed.method.name,
        "result": computed.result,
        "data_notes": computed.notes,
        "blocks": layout.arrange(blocks),
        "omitted": listed(omitted(computed)),
    }
    template = computed.method.template
    return section | {"body": Markup(_render_file(template, section)) if template else None}


def _render_file(path: Path, context: Mapping[str, Any]) -> str:
    import jinja2

    try:
        return _environment().from_string(_read(path)).render(context)
    except jinja2.TemplateError as error:
        place = Place(str(path), getattr(error, "lineno", None))
        raise ReportError(f"the template cannot be rendered: {error.message}", place) from None


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeDecodeError) as error:
        cause = getattr(error, "strerror", "it is not UTF-8")
        raise ReportError(f"cannot read this file: {cause}.", Place(str(path))) from None


@cache
def _environment() -> jinja2.Environment:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(assets.TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=markup.clean,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        typeset=markup.typeset,
        breakable=markup.breakable,
        markdown=markup.markdown,
        listed=listed,
        verdict=tables.verdict_label,
    )
    environment.globals.update(style=Markup(assets.style_sheet()), counted=counted)
    return environment
