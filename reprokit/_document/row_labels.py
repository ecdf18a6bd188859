"""The labels of a table's rows in lines of text, which may wrap and may be nested."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .lines import Line, Word, phrases


def row_labels(lines: Sequence[Line]) -> list[tuple[str, ...]]:
    """Each row's label, and those further left in the rows above, which hold until they are replaced."""
    lines = [line for line in lines if not line.is_rule]
    indents = Counter(line.words[0].left for line in lines if line.row_strength and line.first_cell)
    starts = {left for left, count in indents.items() if count > 1} if len(indents) < 4 else set()
    stacks: list[list[_Label]] = []
    current: list[_Label] = []
    for at, line in enumerate(lines):
        words = line.words[: line.first_cell if line.row_strength else None]
        own = phrases([word for word in words if word.kind != "blank"], starts)
        is_row = bool(line.row_strength) or words[-1].kind == "blank"
        below = next((each for each in lines[at + 1 : at + 9] if each.row_strength), line)
        if not is_row and current and own and own[0].left >= below.words[0].left:
            for part in own:
                min(current, key=lambda label: abs(label.first.left - part.left)).lines.append(part.text)
            continue
        first = own[0] if own else line.words[0]
        current = [label for label in current if label.holds_beside(first)]
        current += [_Label(part, [part.text], not is_row) for part in own]
        stacks += [current] if line.row_strength else []
    return [tuple(" ".join(label.lines) for label in reversed(stack)) or ("",) for stack in stacks]


class _Label(NamedTuple):
    """A label and the lines that it wraps onto. One that is ``alone`` on its line names a group of rows."""

    first: Word
    lines: list[str]
    alone: bool

    def holds_beside(self, word: Word) -> bool:
        """Labels that are set flush right overlap the one above, and an outer label does not."""
        outside = word.after_border and not self.first.after_border and self.first.left < word.left
        return outside or self.first.right < word.left or (self.alone and self.first.left < word.left)
