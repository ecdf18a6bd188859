"""A report as a reader meets it."""

import re
from html import unescape

from reprokit._report.html import Look, report_html


def html_of(outcome, for_pdf=False):
    return report_html(outcome, dict.fromkeys(outcome.analyses, ()), Look(), None, None, for_pdf=for_pdf)


def words(html, section):
    """The text of the section that has this id or class."""
    inside = re.search(rf'<section \w+="{section}.*?</section>', html, re.DOTALL)[0]
    return " ".join(unescape(re.sub(r"<[^>]+>", "", re.sub(r"</t[dh]>|<br>", " ", inside))).split())
