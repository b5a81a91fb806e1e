import pytest

from eitshape import InputError
from eitshape_lab.benchmark.archives import ktc_files


def make(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    return tuple(folder / name for name in names)


def test_training_targets_serve_every_level(tmp_path):
    files = make(tmp_path, "Data/data1.mat", "Data/ref.mat", "Truths/true1.mat")
    assert ktc_files(tmp_path) == {level: [files] for level in range(1, 8)}


def test_evaluation_targets_keep_to_their_level(tmp_path):
    expected = {
        n: [make(tmp_path, f"Data/level{n}/data1.mat", f"Data/level{n}/ref.mat", f"level_{n}/1_true.mat")]
        for n in (1, 7)
    }
    assert ktc_files(tmp_path) == expected
    make(tmp_path, "Data/level7/data2.mat")
    with pytest.raises(InputError, match="data2.mat needs"):
        ktc_files(tmp_path)
