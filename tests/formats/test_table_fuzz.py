"""Whatever is done to a table, reading gives a result or a `ReadError`; and the kernels agree with Python."""

import csv
import io
import random
import warnings
import zipfile

import numpy as np
import pytest
from format_helpers import mutated, saved
from table_helpers import COLLARS, INTERVALS, LAS, STATIONS, TABLES, rich_survey, workbook

import stratamesh as sm
from stratamesh.formats.source import Source
from stratamesh.formats.tables.cells import Cells
from stratamesh.formats.tables.columns import _WORDS

JOINED = {"collars.csv": COLLARS, "survey.csv": STATIONS, "lith.csv": INTERVALS, "B.las": LAS.replace("A-1", "B")}


def failure(*paths):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            survey = sm.read(*paths)
            assert np.isfinite(survey.points).all() and survey.picks is not None
        except sm.ReadError as error:
            return None if any(path.name in str(error) for path in paths) else repr(error)
        except Exception as error:
            return repr(error)[:120]
    return None


@pytest.mark.parametrize("rounds", [25, pytest.param(600, marks=pytest.mark.sweep)])
def test_mutated_tables(tmp_path, rounds):
    sm.write(rich_survey(), tmp_path / "ours.csv")
    failures = {}
    for name, text in {**TABLES, **JOINED, "ours.csv": (tmp_path / "ours.csv").read_text()}.items():
        others = [saved(tmp_path, *each) for each in JOINED.items() if name in JOINED and each[0] != name]
        for seed in range(rounds):
            path = saved(tmp_path, name, mutated(text.encode(), random.Random(seed)))
            failures.setdefault(failure(path, *others), (name, seed))
    assert list(failures) == [None], failures


@pytest.mark.parametrize("rounds", [200, pytest.param(6000, marks=pytest.mark.sweep)])
def test_any_set_of_titles(tmp_path, rounds):
    words = [word for word, (_, rank) in _WORDS.items() if rank == 0] + ["top", "base", "feature_name", "val", "other"]
    collars, failures = saved(tmp_path, "collars.csv", COLLARS), {}
    for seed in range(rounds):
        rng = random.Random(seed)
        usual = rng.choice(
            ["x y z", "well x y z", "well x y", "well md", "well from to", "well md dip azimuth"]
        ).split()
        titles = usual + [word + rng.choice(["", "", "", " [ft]"]) for word in rng.sample(words, rng.randrange(5))]
        pools = [
            rng.choice(["7", "0 10 20.5", "-60 -90", "5 -5 _", "_", "1 2 3 4 50", "a b _"]).split() for _ in titles
        ]
        pools = [
            ["A", "B"] if title == "well" else ["5"] if title in "xy" else pool
            for title, pool in zip(titles, pools, strict=True)
        ]
        rows = [titles] + [[rng.choice(pool).strip("_") for pool in pools] for _ in range(rng.randrange(1, 5))]
        path = saved(tmp_path, "a.csv", "\n".join(map(",".join, rows)))
        failures.setdefault(failure(path, *[collars] * (seed % 2)), rows)
    assert list(failures) == [None], failures


@pytest.mark.parametrize("rounds", [40, pytest.param(2000, marks=pytest.mark.sweep)])
def test_mutated_workbooks(tmp_path, rounds):
    whole = workbook(tmp_path / "whole.xlsx", {"Collars": COLLARS, "Survey": STATIONS}).read_bytes()
    failures = {}
    for seed in range(rounds):
        rng = random.Random(seed)
        with zipfile.ZipFile(io.BytesIO(whole)) as book, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as damaged:
            chosen = rng.choice(book.namelist()[2:])
            for name in book.namelist():
                damaged.writestr(name, mutated(book.read(name), rng) if name == chosen else book.read(name))
        failures.setdefault(failure(tmp_path / "a.xlsx"), seed)
        failures.setdefault(failure(saved(tmp_path, "b.xlsx", mutated(whole, rng))), seed)
    assert list(failures) == [None], failures


@pytest.mark.parametrize("delimiter", ",;\t")
def test_cells_are_those_that_python_wrote(tmp_path, delimiter):
    rng = random.Random(0)
    rows = [
        ["".join(rng.choices('a1é,;\t" .', k=rng.randrange(5))).strip() for _ in range(3)] + ["z"] for _ in range(999)
    ]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    cells = Cells.of(Source(saved(tmp_path, "a.csv", text.getvalue())), 0, delimiter)
    assert [cells.row(row) for row in range(len(cells))] == rows
    codes, firsts = cells.column(0).distinct
    assert [rows[row][0] for row in firsts[codes]] == [row[0] for row in rows]


def test_numbers_are_exact(tmp_path):
    rng = np.random.default_rng(0)
    values = rng.normal(size=3000) * 10.0 ** rng.integers(-30, 30, 3000)
    words = [f"{value:.{k % 19}{'efg'[k % 3]}}" for k, value in enumerate(values)]
    for mark in ".,":
        cells = Cells.of(Source(saved(tmp_path, "a.txt", "\n".join(words).replace(".", mark))), 0, " ")
        assert cells.column(0).numbers(mark).tolist() == list(map(float, words))
