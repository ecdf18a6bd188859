"""Short ways to write a table, and to look at the results that were read from it."""

from reprokit._document.reading import read_results
from tests.document.formats.making import read


def results(path):
    return [result for result in read_results(read(path)).results if result.position]


def summary(result):
    """As in "Female < Sex | Drug | count=23 percent=45.1%"."""
    position = result.position
    numbers = " ".join(f"{each.kind}={each.number.text}" for each in result.numbers)
    return f"{' < '.join(position.row_labels)} | {' < '.join(position.column_heads)} | {numbers}".strip()


def summaries(path):
    return [summary(result) for result in results(path)]


def markdown(*rows, caption="", notes=""):
    """A pipe table from rows whose cells are parted by bars."""
    lines = [f"|{row}|" for row in rows]
    lines.insert(1, "|---" * (rows[0].count("|") + 1) + "|")
    return f"{caption}\n\n" + "\n".join(lines) + f"\n\n{notes}\n"
