"""The rows and cells of LaTeX's tables, as tokens."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from .tex import Stream, Token, spelled

_MOST_COLUMNS = 500
_LONGTABLE_PARTS = ("\\endfirsthead", "\\endhead", "\\endfoot", "\\endlastfoot")


@dataclass
class TexCell:
    tokens: list[Token]
    columns: int = 1
    rows: int = 1


@dataclass
class TexRow:
    """A row that is ``under_rule`` follows the rule that ends a head."""

    cells: list[TexCell] = field(default_factory=list)
    under_rule: bool = False


def cut_rows(body: Sequence[Token], columns: Sequence[Token]) -> list[TexRow]:
    """The rows of a table whose ``columns`` are specified so, as in l r@{.}l."""
    joints = _joints(columns)
    rows = []
    for cells in _in_print_order(_cut(body)):
        under_rule = any(token.name == "\\midrule" for token in cells[0])
        rows.append(TexRow(list(_joined([_cell(tokens) for tokens in cells], joints)), under_rule))
    return rows


def _cut(body: Sequence[Token]) -> list[list[list[Token]]]:
    rows: list[list[list[Token]]] = [[[]]]
    stream, depth = Stream(body), 0
    while stream:
        token = stream.take()
        depth += (token.name in ("{", "\\begin")) - (token.name in ("}", "\\end"))
        if depth <= 0 and token.name in ("\\\\", "\\tabularnewline", "\\cr"):
            stream.accept("*")
            stream.skip_length()
            rows.append([[]])
        elif depth <= 0 and token.name in _LONGTABLE_PARTS:
            rows += [[[token]], [[]]]
        elif depth <= 0 and token.name == "&":
            rows[-1].append([])
        elif depth <= 0 and token.name == "\\CodeAfter":
            break
        else:
            rows[-1][-1].append(token)
    return rows


def _in_print_order(rows: Sequence[list[list[Token]]]) -> list[list[list[Token]]]:
    """A long table gives its heads and feet first. It is read as if it had one page."""
    parts: dict[str, list[list[list[Token]]]] = {}
    waiting: list[list[list[Token]]] = []
    for row in rows:
        if row[0] and row[0][0].name in _LONGTABLE_PARTS:
            parts[row[0][0].name], waiting = waiting, []
        else:
            waiting.append(row)
    head = parts.get("\\endfirsthead", parts.get("\\endhead", []))
    return [*head, *waiting, *parts.get("\\endlastfoot", parts.get("\\endfoot", []))]


def _cell(tokens: list[Token]) -> TexCell:
    reach = {"\\multicolumn": 1, "\\multirow": 1}
    for command in ("\\SetCell", *reach):
        start = next((i for i, token in enumerate(tokens) if token.name == command), None)
        if start is None:
            continue
        stream = Stream(tokens[start + 1 :])
        options = spelled(stream.option() or [])
        count = stream.word()
        if command == "\\SetCell":
            # The cells that it reaches over are there, and empty.
            found = re.search(r"\bc ?= ?([0-9]{1,3})", options)
            return TexCell(stream.until(""), -int(found[1]) if found else 1)
        reach[command] = int(count) if re.fullmatch("[0-9]{1,3}", count) else 1
        stream.argument()
        stream.option()
        tokens = stream.argument()
    return TexCell(tokens, reach["\\multicolumn"], reach["\\multirow"])


def _joints(columns: Sequence[Token]) -> dict[int, list[Token]]:
    """What is printed between a column and the next in place of a gap, where it joins their numbers."""
    joints: dict[int, list[Token]] = {}
    stream, count = Stream(columns), 0
    for _ in range(20 * _MOST_COLUMNS):
        is_group = stream.comes("{") or stream.option() is not None
        letter = stream.word() if stream else ""
        if not stream and not letter:
            break
        if letter == "*" and not is_group:
            times, repeated = stream.word(), stream.argument()
            stream.put_back(
                repeated * (int(times) if re.fullmatch("[0-9]{1,2}", times) and len(repeated) < 99 else 1)
            )
        elif letter == "@" and not is_group:
            between = stream.argument()
            if re.fullmatch(r"[.,/–-]+|\\pm|\\cdot", re.sub(r"[\s$~{}]|\\[,;: ]", "", spelled(between))):
                joints[count - 1] = between
        elif letter.isalpha() and not is_group:
            count += 1
    return joints


def _joined(cells: Sequence[TexCell], joints: dict[int, list[Token]]) -> Iterator[TexCell]:
    """With the halves of a number in one cell, and each cell's reach counted in the columns that are left."""
    column, waiting = 0, list(reversed(cells))
    while waiting:
        cell = waiting.pop()
        if cell.columns < 0:
            cell.columns = -cell.columns
            del waiting[max(len(waiting) - cell.columns + 1, 0) :]
        start, column = column, column + cell.columns
        while column - 1 in joints and waiting:
            rest = waiting.pop()
            has_both = all(any(token.kind == "text" for token in each.tokens) for each in (cell, rest))
            between = (
                joints[column - 1] if rest.tokens and (has_both or "." in spelled(joints[column - 1])) else []
            )
            tail = _stripped(rest.tokens)
            cell.tokens = [*_stripped(cell.tokens), *(between if tail else []), *tail]
            column += abs(rest.columns)
        cell.columns = column - start - sum(j in joints for j in range(start, column - 1))
        yield cell


def _stripped(tokens: Sequence[Token]) -> list[Token]:
    filled = [k for k, token in enumerate(tokens) if token.kind not in ("space", "paragraph")]
    return list(tokens[filled[0] : filled[-1] + 1]) if filled else []
