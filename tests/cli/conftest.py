"""Runs the built program, in an empty folder for each test."""

import io
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("RUNRECON", str(ROOT / "build" / "runrecon"))
WITH_NOTES = {"annual", "brood", "diagnose", "fit", "forecast", "goal", "merge", "plan", "realism", "review", "run",
              "summary"}
sys.path[:0] = [str(ROOT / "scripts"), str(ROOT / "scripts" / "checks")]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*words):
    return [PROGRAM, *map(str, words)]


def runrecon(*words, status=0, brief=False, **options):
    """Notes are printed whole, unless `brief` asks for the screen as a user first sees it."""
    if not brief and words and words[0] in WITH_NOTES:
        words = (*words, "--notes")
    done = subprocess.run(command(*words), capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


def refusal(*words):
    done = runrecon(*words, status=2)
    assert done.stdout == ""
    return done.stderr


def table(*words):
    text = runrecon(*words, "--format", "csv").stdout
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


def document(*words, status=0):
    return json.loads(runrecon(*words, "--format", "json", status=status).stdout)


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, encoding="utf-8")
    return path


def datasets(path):
    """Every dataset of a file, in a form that is equal only if the bits are."""
    found = {}

    def keep(name, item):
        if isinstance(item, h5py.Dataset):
            values = item[()]
            found[name] = values.shape, list(values) if values.dtype == object else values.tobytes()

    with h5py.File(path) as file:
        file.visititems(keep)
    return found


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def save_again(source, target, fixed_strings=False, **filters):
    """Copies a result file as another program might, with its own filters and kind of strings."""
    def stored(value):
        is_text = isinstance(value, str) or getattr(value, "dtype", None) == object
        if not (fixed_strings and is_text):
            return value
        return np.bytes_(value.encode()) if isinstance(value, str) else np.array(list(value), dtype="S")

    with h5py.File(source) as old, h5py.File(target, "w") as new:
        def copy(name, item):
            if isinstance(item, h5py.Dataset):
                values = stored(item[()])
                new.create_dataset(name, data=values, dtype=item.dtype if values.dtype == object else None,
                                   **(filters if item.size else {}))
            made = new[name] if name in new else new.create_group(name)
            for key in set(item.attrs) - {"DIMENSION_LIST", "DIMENSION_LABELS", "REFERENCE_LIST"}:
                made.attrs[key] = stored(item.attrs[key])

        copy("/", old)
        old.visititems(copy)
    return target
