"""Values as a spec writes them."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

_PLAIN = re.compile(r"[^\W\d][\w.()-]*( [\w.()-]+)*|[0-9]+|[\w./-]+\.\w+")


def to_yaml(value: Any) -> str:
    """On one line, with quotes only where YAML could read the text in another way."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{to_yaml(key)}: {to_yaml(each)}' for key, each in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(to_yaml, value))}]"
    text = str(value).lower() if isinstance(value, bool) else str(value)
    plain = _PLAIN.fullmatch(text) and text.lower() != "null"
    return text if plain else json.dumps(text, ensure_ascii=not text.isprintable())
