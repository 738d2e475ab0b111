"""What the tests of batches share."""

import functools
import sqlite3
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pandas as pd

import fleetsim

NOISY = """format = 1
scenario = "tanzania-prawn"
policies = ["open-access", "tax"]
replicates = 8
seed = 5
years = 12

[set]
"stocks.prawn.growth_noise" = 0.2

[grid]
"stocks.prawn.price_per_kg" = [7, 9, 11]
"""
RUNS = 48


def write(folder, text=NOISY, name="study.toml"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def tables(folder):
    return (
        (folder / "runs.csv").read_text(),
        (folder / "summary.csv").read_text(),
        pd.read_parquet(folder / "series.parquet"),
    )


@functools.cache
def undisturbed():
    """The tables of NOISY on one job."""
    with tempfile.TemporaryDirectory() as scratch:
        return tables(fleetsim.run_batch(write(Path(scratch)), Path(scratch, "out"), jobs=1, plot=False).folder)


def assert_as_undisturbed(folder):
    runs, summary, series = tables(folder)
    assert runs.count(",ok,") == RUNS
    assert (runs, summary) == undisturbed()[:2]
    pd.testing.assert_frame_equal(series, undisturbed()[2], check_exact=True)


def saved(folder):
    """How many runs are on disk."""
    if not (folder / "store.sqlite").exists():
        return 0
    with closing(sqlite3.connect(folder / "store.sqlite", timeout=30)) as database:
        begun = database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]
        return begun and database.execute("SELECT count(*) FROM runs").fetchone()[0]


def wait_for(condition, seconds=90):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.02)
