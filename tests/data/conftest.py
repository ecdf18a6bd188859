"""Opening a data set with no spec around it."""

import openpyxl
import pytest

from reprokit._core.errors import DataError, Place
from reprokit._data.access import Access
from reprokit._data.opening import open_dataset
from reprokit._spec import nodes
from reprokit._spec.datasets import DataSpec


@pytest.fixture
def opened(tmp_path):
    """``opened(name, **keys)`` opens a file in the temporary folder, or else the ``in_memory`` values."""

    def open_named(file=None, *, access=None, in_memory=None, **keys):
        keys = keys | ({"file": file if isinstance(file, list) else str(file)} if file else {})
        node = nodes.from_python(keys, Place("spec.yaml", 1))
        return open_dataset("d", DataSpec(**keys), node, access or Access(tmp_path), in_memory)

    return open_named


@pytest.fixture
def read(tmp_path, opened):
    """``read(content, **keys)`` saves text or bytes exactly as given, and opens the file."""

    def read_content(content, **keys):
        (tmp_path / "d.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return opened("d.csv", **keys)

    return read_content


@pytest.fixture
def numbers():
    """The default variables of a data set, as lists with None for a missing cell."""

    def columns_of(dataset):
        source = dataset.source()
        sample = source.sample(source.variables(), incomplete=True)
        columns = [[None if x != x else x for x in column] for column in sample.values.T.tolist()]
        return dict(zip(sample.names, columns, strict=True))

    return columns_of


@pytest.fixture
def refusal(read):
    """The message with which the default analysis of this content is refused."""

    def message(content, **keys):
        def analyse():
            source = read(content, **keys).source()
            source.moments(source.variables())

        with pytest.raises(DataError) as caught:
            analyse()
        return str(caught.value)

    return message


@pytest.fixture
def workbook(tmp_path):
    """``workbook(Sheet=rows)`` saves the rows of each sheet, and gives the file's name."""

    def save(name="d.xlsx", /, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / name)
        return name

    return save
