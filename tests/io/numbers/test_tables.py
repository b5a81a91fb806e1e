import itertools
import pickle

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from eitshape import InputError
from eitshape.io.numbers.datafiles import Source, read_array

VALUES = np.random.default_rng(0).normal(size=(4, 4))


def read(path, **options):
    return read_array(Source.parse(str(path)), **options)


def saved_as_people_do(values, generator):
    def pick(*options):
        return options[generator.integers(len(options))]

    separator, mark = pick(
        (",", "."), (", ", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("  ", "."), (" ", ",")
    )
    exponent, unit = pick("e", "E", "D"), pick("i", "j")

    def cell(value):
        text = f"{value.real:.16e}" + (f"{value.imag:+.16e}{unit}" if np.iscomplexobj(values) else "")
        return text.replace("e", exponent).replace(".", mark)

    index = pick(None, None, lambda n: str(n + 1), lambda n: f"row{n}")
    rows = [
        [index(n)] * 1 + [*map(cell, row)] if index else [*map(cell, row)] for n, row in enumerate(values)
    ]
    if pick(True, False):
        rows.insert(0, ["name"] * bool(index) + [f"U{n}µV" for n in range(values.shape[1])])
    trailing = pick("", "", separator)
    lines = [separator.join(row) + trailing for row in rows]
    lines.insert(generator.integers(len(lines) + 1), pick("", "# a comment, with 2; marks", "% another"))
    lines = pick([], ["Messung vom März"], ["Tank 2, run 7", ""]) + lines
    return (
        pick("\n", "\r\n", "\r")
        .join(lines)
        .encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))
    )


@pytest.mark.parametrize("seed", range(10))
def test_any_mix_of_habits_reads_the_same(tmp_path, seed):
    generator = np.random.default_rng(seed)
    for _ in range(60):
        shape = generator.integers(3, 9), generator.integers(1, 6)
        values = generator.normal(size=shape) * 10.0 ** generator.integers(-6, 4)
        values = values + 1j * generator.normal(size=shape) if generator.random() < 0.3 else values
        content = saved_as_people_do(values, generator)
        (tmp_path / "a.csv").write_bytes(content)
        np.testing.assert_array_equal(read(tmp_path / "a.csv"), values, err_msg=repr(content))


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_table_gives_the_same_values_or_a_message(tmp_path, seed):
    """A line in the middle is cut short or run into the next, or gets junk within a number."""
    generator, refused = np.random.default_rng(seed), 0
    for _ in range(60):
        values = generator.uniform(1, 9, (8, generator.integers(3, 7))).round(5)
        separator = generator.choice([",", ";", "\t", " "])
        lines = [separator.join(f"{value:.5f}" for value in row) + "\n" for row in values]
        row, place = generator.integers(1, 7), generator.integers(1, 7)
        line = lines[row]
        junk = generator.choice(["x", "\0", "?", ".."])
        lines[row] = generator.choice(
            [line[: place + 8] + "\n", line[:-1], line[:place] + junk + line[place:]]
        )
        (tmp_path / "a.csv").write_text("".join(lines))
        try:
            np.testing.assert_array_equal(read(tmp_path / "a.csv"), values, err_msg="".join(lines))
        except InputError:
            refused += 1
    assert refused > 30


@pytest.mark.parametrize(("header", "index"), list(itertools.product([True, False], repeat=2)))
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_pandas_exports(tmp_path, header, index, suffix):
    table = pd.DataFrame(VALUES)
    (table.to_csv if suffix == "csv" else table.to_excel)(
        tmp_path / f"a.{suffix}", header=header, index=index
    )
    np.testing.assert_allclose(read(tmp_path / f"a.{suffix}"), VALUES, rtol=1e-14)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.5,,2\n3,NaN,4\n", [[1.5, np.nan, 2], [3, np.nan, 4]]),
        ("1.5\t\t2\n3\t7\t4\n", [[1.5, np.nan, 2], [3, 7, 4]]),
        ("0,05\n1,5\n", [[0.05], [1.5]]),
        ('"1,5","2,5"\n"3,5","4"\n', [[1.5, 2.5], [3.5, 4]]),
        ("1 + 2i, −3.5\n(1-1j), 2\n", [[1 + 2j, -3.5], [1 - 1j, 2]]),
        (",0\n3.5,0\n", [[np.nan, 0], [3.5, 0]]),
        ("x,y,note\n1.5,2,left\n3,4,right\n", [[1.5, 2], [3, 4]]),
        ("Data: 1.5; 2.5; 3.5;\nData: 4.5; 5.5; 6.5;\n", [[1.5, 2.5, 3.5], [4.5, 5.5, 6.5]]),
        ("a,b,m,n\n1,2,3,4\n1,2,4,5\n", [[1, 2, 3, 4], [1, 2, 4, 5]]),
        ("sep=;\n1,5;2\n3;4\n", [[1.5, 2], [3, 4]]),
    ],
)
def test_small_cases(tmp_path, text, expected):
    (tmp_path / "a.txt").write_text(text, encoding="utf-8")
    np.testing.assert_array_equal(read(tmp_path / "a.txt"), expected)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"just words\n", "no numbers"),
        (bytes(range(256)), "binary"),
        (pickle.dumps(VALUES), "binary"),
        (b"1.5,2,3\n4,5,6\n7,8", "line 3 has 2 values"),
        (b"1.5,2,x3\n4,5,6\n7,8,9", "line 1 has 'x3'"),
        (b"#DIV/0!,2.5\n4,5.5\n", "line 1 has '#DIV/0!'"),
        (b"1.5,inf\n4,5", "infinite"),
        (b"12,5\n13,7\n", "decimal comma"),
        (b"1,234;5.5\n2,345;6.5\n", "thousands"),
    ],
)
def test_bad_and_ambiguous_text(tmp_path, content, cause):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"a.csv: .*{cause}"):
        read(tmp_path / "a.csv")


@pytest.fixture
def containers(tmp_path):
    values = VALUES[:3] + 1j
    np.save(tmp_path / "a.npy", values)
    np.savez_compressed(tmp_path / "a.npz", U=values, other=np.ones(5))
    savemat(tmp_path / "a.mat", {"U": values, "other": np.ones(5), "note": "text"})
    with h5py.File(tmp_path / "b.mat", "w", userblock_size=512) as file:
        file["U"] = np.rec.fromarrays([values.T.real, values.T.imag], names="real,imag")
        file["other"] = np.ones(5)
    return values


def test_containers_and_their_variables(tmp_path, containers):
    np.testing.assert_array_equal(read(tmp_path / "a.npy"), containers)
    for name in ("a.npz", "a.mat", "b.mat"):
        np.testing.assert_array_equal(read(tmp_path / f"{name}:U"), containers)
        np.testing.assert_array_equal(read(tmp_path / name, usual=["V", "U"]), containers)
        with pytest.raises(InputError, match=f"pick one with {name}:NAME"):
            read(tmp_path / name)


@pytest.mark.parametrize("name", ["a.npy", "a.npz:U", "a.mat:U", "b.mat:U"])
def test_a_cut_off_container_is_refused_or_still_right(tmp_path, containers, name):
    path = tmp_path / name.split(":")[0]
    content, refused = path.read_bytes(), 0
    for size in np.random.default_rng(0).integers(1, len(content), 25):
        path.write_bytes(content[:size])
        try:
            np.testing.assert_array_equal(read(tmp_path / name), containers)
        except InputError:
            refused += 1
    assert refused > 5


def test_objects_and_huge_arrays_are_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}, 1], dtype=object))
    with pytest.raises(InputError, match="never loaded"):
        read(tmp_path / "a.npy")
    with h5py.File(tmp_path / "a.mat", "w") as file:
        file.create_dataset("U", (10**6, 10**6), "f8", chunks=(100, 100))
    with pytest.raises(InputError, match="over the limit"):
        read(tmp_path / "a.mat")


def test_a_workbook_with_two_sheets_needs_a_choice(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("second")):
        for row in (["A title"], [], [1.5, 2.5], [3.5, len(sheet.title)]):
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    np.testing.assert_array_equal(read(tmp_path / "a.xlsx:second"), [[1.5, 2.5], [3.5, 6]])
    with pytest.raises(InputError, match="several sheets"):
        read(tmp_path / "a.xlsx")
