"""Seeded damage: a reader gives a Deliverable or its own error, and never loses a row in silence."""

import random
from contextlib import suppress

import pytest

from sedd._errors import InputError
from tests.flat.edds import four_file, one_table, read, save, save_all, save_workbook, text_of, zipped

CELLS = [
    *(
        "",
        " ",
        "NA",
        "0",
        "-1",
        "1e999",
        "nan",
        "<",
        "<1",
        "1,5",
        "1,250",
        "%",
        "*",
        "U",
        "{}",
        "^a$",
        "=1+1",
    ),
    *('"', "\n", "31/12/2021", "99999", "١٢", "MS", "CCV", "SUR", "No", "D", "../x", "0.9999999", "x" * 300),
]


def damaged_bytes(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at, size = rng.randrange(len(data) + 1), rng.choice([1, 1, 4, 200])
        data[at : at + size] = rng.choice(
            [b"", rng.randbytes(size), b"\xff" * size, data[at : at + size] * 2, b'"', b","]
        )
    return bytes(data)


def damaged_cells(rows, rng):
    rows = [list(row) for row in rows]
    for _ in range(rng.randint(1, 25)):
        rng.choice(rows[1:])[rng.randrange(len(rows[0]))] = rng.choice(CELLS)
    column = rng.randrange(len(rows[0]))
    if rng.random() < 0.5:
        return [row[:column] + row[column + 1 :] for row in rows]
    filler = rng.choice(CELLS)
    return [rows[0], *([*row[:column], filler, *row[column + 1 :]] for row in rows[1:])]


def try_bytes(folder, seed):
    rng = random.Random(seed)
    name = ("a.csv", "a.zip", "a.xlsx")[seed % 3]
    if name == "a.xlsx":
        data = save_workbook(folder / name, {"Data": one_table()}).read_bytes()
    else:
        data = zipped(four_file()) if name == "a.zip" else text_of(one_table()).encode()
    (folder / name).write_bytes(damaged_bytes(data, rng))
    try:
        assert read(folder / name).header.height == 1
    except InputError as error:
        assert name in str(error)


def try_cells(folder, seed):
    rng = random.Random(seed)
    with suppress(InputError):
        if seed % 2:
            found = read(save(folder / "a.csv", damaged_cells(one_table(), rng)))
        else:
            found = read(
                save_all(folder, {name: damaged_cells(rows, rng) for name, rows in four_file().items()})
            )
        left_out = found.problems.filter("left_out", code="missing_value", file=found.header["file"][0])
        assert found.results.height + found.analytes.height + left_out.height == 10
        assert not found.problems["message"].has_nulls()


@pytest.mark.parametrize("seed", range(30))
def test_damaged_bytes(tmp_path, seed):
    try_bytes(tmp_path, seed)


@pytest.mark.parametrize("seed", range(30))
def test_damaged_cells(tmp_path, seed):
    try_cells(tmp_path, seed)
