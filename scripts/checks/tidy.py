#!/usr/bin/env python3
"""Runs clang-tidy on C++ files, in a fraction of the time that one run for each would take.

    scripts/checks/tidy.py BUILD FILE...

BUILD holds a compile_commands.json that names each file. Most of clang-tidy's time goes on the headers of
libraries, so the files of a CMake target are checked together. They are copied into one file, and not included,
because some checks look only at the main file. Each file is then compiled alone, for the faults that its
neighbours could hide: a missing include, the compiler's warnings, and declarations that it does not use.
"""

from __future__ import annotations

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TIDY = ("clang-tidy", "--quiet", f"--config-file={Path(__file__).resolve().parents[2] / '.clang-tidy'}",
        "--extra-arg=-Wno-unknown-warning-option")
# Any check of the syntax tree costs a walk through it, so only files with such declarations get these.
DECLARATION = re.compile(r"\busing [\w:]+;|\bnamespace \w+ =|\b(class|struct|union) \w+;")
UNUSED = "misc-unused-alias-decls,misc-unused-using-decls,bugprone-forward-declaration-namespace"


def faults_of(*words: object) -> str:
    done = subprocess.run([*TIDY, *map(str, words)], capture_output=True, text=True)
    if done.returncode == 0:
        return ""
    return done.stdout or done.stderr or f"clang-tidy failed with {words}\n"


def faults_together(joined: Path, commands: dict[Path, list[str]]) -> str:
    lines = [(file, number, line) for file in commands for number, line in enumerate(file.read_text().splitlines(), 1)]
    joined.write_text("".join(f"{line}\n" for _, _, line in lines))
    first, *others = commands.values()
    definitions = {word for flags in others for word in flags if word.startswith("-D")} - set(first)
    return re.sub(rf"{re.escape(str(joined))}:(\d+)", lambda place: "{}:{}".format(*lines[int(place[1]) - 1]),
                  faults_of(joined, "--", *first, *definitions, "-Wno-shadow"))  # faults_alone checks that


def faults_alone(build: Path, file: Path) -> str:
    # clang-tidy wants at least one check beside the compiler's warnings.
    checks = UNUSED if DECLARATION.search(file.read_text()) else "readability-redundant-preprocessor"
    return faults_of("-p", build, file, f"--checks=-*,clang-diagnostic-*,{checks}")


def main() -> None:
    build, *files = (Path(word).resolve() for word in sys.argv[1:])
    targets: dict[str, dict[Path, list[str]]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        _, *flags, _, output, _, _ = shlex.split(entry["command"])  # c++ FLAGS -o OUTPUT -c FILE
        if (file := Path(entry["file"]).resolve()) in files:
            target = next(part for part in Path(output).parts if part.endswith(".dir"))
            targets.setdefault(target, {})[file] = flags
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        jobs = [pool.submit(faults_together, build / f"{target}.cpp", commands) for target, commands in targets.items()]
        built = [file for commands in targets.values() for file in commands]
        # For a file that this system does not build, clang-tidy guesses the command.
        jobs += [pool.submit(faults_of, "-p", build, file) for file in files if file not in built]
        jobs += [pool.submit(faults_alone, build, file) for file in built]
    if faults := "".join(job.result() for job in jobs):
        sys.exit(faults)


if __name__ == "__main__":
    main()
