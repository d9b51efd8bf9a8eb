#!/usr/bin/env python3
"""Fails if two C++ types outside anonymous namespaces have one name.

The linker keeps one of two such types' inline members without a word, and the program then breaks in some builds only.
Across two folders' inline namespaces the program is sound, but the name is ambiguous.

    scripts/checks/type_names.py FILE...
"""

from __future__ import annotations

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

# clang-format starts whatever stands directly in a namespace in the first column.
OPENING = re.compile(r"(inline )?namespace ?([\w: ]*?) ?\{")
TYPE = re.compile(r"(?:struct|class|union|enum(?: class)?) (?:alignas\(\w+\) )?(\w+)(?: final)?(?: : .*)? \{")


def types_in(path: str) -> Iterator[tuple[str, int]]:
    """Each type that other files can see, under the name that code in `runrecon` would use, and its line."""
    spaces: list[list[str]] = []
    for number, line in enumerate(Path(path).read_text(encoding="utf-8").splitlines(), 1):
        if opening := OPENING.match(line):
            names = [] if opening[1] else opening[2].split("::")
            spaces.append([name for name in names if not name.startswith("inline ")])
        elif spaces and line.startswith("}  // namespace"):
            spaces.pop()
        elif (found := TYPE.match(line)) and [""] not in spaces:
            yield "::".join([*sum(spaces, []), found[1]]), number


def main(paths: list[str]) -> int:
    places = defaultdict(list)
    for path in paths:
        for name, line in types_in(path):
            places[name].append(f"{path}:{line}")
    clashes = {name: where for name, where in places.items() if len(where) > 1}
    for name, where in clashes.items():
        print(f"{name} is defined more than once: {', '.join(where)}. Rename one.", file=sys.stderr)
    return 1 if clashes else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
