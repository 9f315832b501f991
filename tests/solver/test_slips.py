"""What people pass by mistake is refused with a remedy, or taken as it was meant."""

import numpy as np
import pytest

import saddleflex
from frameworks import case, path_of, ring
from saddleflex import Framework, InputError, load, save, search, trace

FOUR_BAR = case("four-bar")
ON_A_FRAMEWORK = "analyze search survey snap design_curve trace motion_map tolerance to_pyrigi"


@pytest.mark.parametrize("name", ON_A_FRAMEWORK.split())
def test_a_path_or_a_result_in_place_of_a_framework(name):
    with pytest.raises(InputError, match=r"saddleflex\.load"):
        getattr(saddleflex, name)("four-bar.json")
    with pytest.raises(InputError, match=r"its `\.framework`"):
        getattr(saddleflex, name)(search(FOUR_BAR, first=True).results[0])


@pytest.mark.parametrize(
    "slip",
    [
        lambda: save("a.json", FOUR_BAR),
        lambda: load(FOUR_BAR),
        lambda: search(FOUR_BAR, seconds=None),
        lambda: search(FOUR_BAR, free=[True, False]),
        lambda: trace(FOUR_BAR, move={"C": (0, 1)}),
        lambda: FOUR_BAR.replace(bar_names=[1, 2, 3, 4]),
        lambda: FOUR_BAR.replace(names=["", "B", "C", "D"]),
    ],
)
def test_other_slips(slip):
    with pytest.raises(InputError):
        slip()


@pytest.mark.parametrize("kind", [list, np.array])
def test_search_takes_a_mask_of_free_bars(kind):
    found = search(FOUR_BAR.replace(free=[0]), free=kind([False, False, True, False]))
    assert sorted(each.free_lengths[0] for each in found.results) == pytest.approx([1, 1, 3, 5])


def test_whole_numbers_far_from_the_origin_are_exact(tmp_path):
    joints = np.array([(0, 0), (8, 0), (7, 5), (1, 2)])
    near, far = (
        Framework(joints + shift, ring(4), free=[2], pins={0: "xy", 1: "xy"}) for shift in (0, 1e6)
    )
    kinds = [r.kind for r in search(near).results]
    assert len(kinds) == 4
    assert [r.kind for r in search(far).results] == kinds
    assert len(saddleflex.parts(far, tmp_path).parts) == 4


def test_a_negative_number_with_an_exponent_is_no_flag(command):
    start = ("loads", path_of("four-bar"), "--drive", "A", "D", "--force", "C", 0)
    assert command(*start, "-1e3") == command(*start, "-1000")
