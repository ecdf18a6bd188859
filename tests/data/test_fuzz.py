"""Any bytes give a table or our own error, and a table written in any usual way is read back."""

import csv
import io
from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit._core.errors import ReprokitError

PIECES = [
    *",,,;\t|  \n\n\n\n\r\"\"'#\\.-%", "1", "2", "3.5", "4,5", "1.234", "2020", "1e400", "NA", "x", "y",
    "kg", "Total", "Mean", "---", "2024-01-31", "sep=;\n", "Source: a", "é",
    "\x1a", "\0", "\ufeff", "1,2\n", "3 4\n", "x,y\n", "date",
]  # fmt: skip
KEYS = {
    "header": st.booleans(),
    "row_names": st.booleans(),
    "skip": st.integers(0, 3),
    "footer": st.integers(0, 3),
    "decimal": st.sampled_from(["point", "comma"]),
    "delimiter": st.sampled_from([",", "space", "^"]),
    "names": st.just(["a", "b"]),
    "encoding": st.sampled_from(["utf-16", "cp932"]),
}


@settings(max_examples=400)
@given(
    content=st.lists(st.sampled_from(PIECES), max_size=40).map("".join) | st.binary(max_size=60),
    keys=st.just({}) | st.fixed_dictionaries({}, optional=KEYS),
)
def test_any_content_gives_a_table_or_our_error(read, content, keys):
    with suppress(ReprokitError):
        source = read(content, **keys).source(missing="drop")
        sample = source.sample(source.variables())
        assert sample.values.shape == (len(sample.rows), len(sample.names))


@settings(max_examples=200)
@given(
    rows=st.integers(1, 4).flatmap(
        lambda p: st.lists(
            st.lists(st.integers(-99999, 99999), min_size=p, max_size=p), min_size=2, max_size=6
        )
    ),
    places=st.integers(0, 4),
    delimiter=st.sampled_from(",;\t| "),
    mark=st.sampled_from(".,"),
    header=st.booleans(),
    label=st.sampled_from([None, "a", "Site 1", "b, c", 'd "e"']),
    title=st.sampled_from(["", "# made up\n", "Measurements taken in the spring of that year\n\n"]),
)
def test_a_written_table_is_read_back_or_refused_as_ambiguous(
    read, numbers, rows, places, delimiter, mark, header, label, title
):
    cells = [[f"{value / 10**places:.{places}f}" for value in row] for row in rows]
    lines = [["group"] * bool(label) + [f"x{j}" for j in range(len(rows[0]))]] * header
    lines += [[label] * bool(label) + [cell.replace(".", mark) for cell in row] for row in cells]
    written = io.StringIO()
    quoting = csv.QUOTE_ALL if len(lines[0]) == 1 and mark == "," else csv.QUOTE_MINIMAL
    csv.writer(written, delimiter=delimiter, quoting=quoting).writerows(lines)
    try:
        found = list(numbers(read(title + written.getvalue())).values())
    except ReprokitError as error:
        found = error.message
    expected = [[float(row[j]) for row in cells] for j in range(len(rows[0]))]
    # These are the only doubts that such a table leaves room for.
    doubts = {
        "header": not header,
        "decimal": places == 3 or (mark == "," and places > 0 and len(lines[0]) == 1),
        "delimiter": not header and (label == "Site 1" or (mark == "," and delimiter == " ")),
        "footer": len(rows) > 4,
    }
    assert found == expected or any(f"'{key}: " in found for key, open_ in doubts.items() if open_)


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    size=st.integers(3, 60),
    delimiter=st.sampled_from(",;\t|"),
    kinds=st.lists(st.sampled_from(["dummy", "rating", "decimal", "prose"]), min_size=1, max_size=6),
)
def test_an_ordinary_table_is_never_refused(read, seed, size, delimiter, kinds):
    random = np.random.default_rng(seed)
    words = ["Good,", "but 3 of 10;", "a | b", '"so"', "slow.\nToo", "N", "1,5", "\t"]
    makers = {
        "dummy": lambda: int(random.random() < 0.3),
        "rating": lambda: int(random.integers(1, 6)),
        "decimal": lambda: round(random.normal(5, 2), 4),
        "prose": lambda: " ".join(["We", *random.choice(words, random.integers(1, 9))]),
    }
    kinds = [*kinds, "decimal"]
    rows = [[makers[kind]() for kind in kinds] for _ in range(size)]
    written = io.StringIO()
    csv.writer(written, delimiter=delimiter).writerows([[f"{k}{j}" for j, k in enumerate(kinds)], *rows])
    dataset = read(written.getvalue())
    source = dataset.source()
    expected = [[cell for cell in row if not isinstance(cell, str)] for row in rows]
    assert source.sample(source.variables()).values.tolist() == expected
    assert not dataset.warnings
