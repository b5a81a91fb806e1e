import pytest

from eitshape import InputError, Reconstructor, load_setup, simulate
from support import assert_objects, assert_survives_a_file_and_a_pickle

TANK = {"domain": {"radius": 14}, "electrodes": {"count": 16, "width": 2}}
ROD = {"inclusions": [{"shape": "disk", "center": (5, 3), "radius": 3, "conductivity": 0.1}]}


@pytest.mark.parametrize("case", ["refined", "series"])
def test_a_result_survives_a_file_and_a_pickle(tmp_path, case):
    data, empty = simulate(ROD, noise="1%", setup=TANK)
    frames, method = (data, "refined") if case == "refined" else ([data, 0 * data, empty], "direct")
    result = Reconstructor.for_setup(TANK, 0.08).reconstruct(frames, empty, method=method)
    assert_survives_a_file_and_a_pickle(result, tmp_path)


def test_bad_input_raises_input_error():
    with pytest.raises(InputError, match="a setup is"):
        Reconstructor.for_setup(3)
    with pytest.raises(InputError, match="electrodes"):
        load_setup({"electrode": 3})


def test_tiny_cells_on_the_wall():
    wires = {"domain": {"radius": 14}, "electrodes": {"count": 16, "width": 0.05}}
    result = Reconstructor.for_setup(wires, 0.08).reconstruct(*simulate(ROD, setup=wires))
    assert_objects(result.objects[0], [("r", (5 + 3j) / 14)], 0.03, radius=14)
