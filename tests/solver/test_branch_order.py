"""A branch keeps its number through small edits, and however the drawing is listed or turned."""

from itertools import pairwise

import numpy as np
import pytest

import saddleflex
from frameworks import case, real, reordered
from saddleflex import Framework


def first_moves(framework):
    """For each branch, how the distances between the joints begin to change, as a unit vector."""
    order, moves = np.argsort(framework.names), []
    for branch in saddleflex.trace(framework, 4000).branches:
        ends = branch.frames[:2, order]
        distances = np.linalg.norm(ends[:, :, None] - ends[:, None], axis=3)
        move = np.diff(distances, axis=0).ravel()
        moves.append(move / np.linalg.norm(move))
    return np.array(moves)


def assert_same_order(one, other):
    likeness = np.abs(first_moves(one) @ first_moves(other).T)
    assert len(likeness) == 2
    assert likeness.argmax(axis=1).tolist() == [0, 1]


def saddle_near_37(x):
    joints = [(0, 0), (12, 20), (x, 45), (70, 0), (30, 80)]
    bars = [(0, 1), (1, 2), (1, 4), (2, 4), (2, 3)]
    drawing = Framework(joints, bars, free=[4], pins={"A": "xy", "D": "xy"})
    saddles = saddleflex.search(drawing, kind="saddle", unfolded=True).results
    return min(saddles, key=lambda each: abs(each.free_lengths[0] - 37)).framework


def test_a_saddles_branches_keep_their_numbers_as_a_joint_is_moved():
    saddles = [saddle_near_37(x) for x in np.linspace(60, 65, 6)]
    for before, after in pairwise(saddles):
        assert_same_order(before, after)


@pytest.mark.parametrize(
    "name", ["four-bar", "heptagon-1-singular", "heptagon-2-singular", "two-gait-leg.json"]
)
def test_neither_rounding_nor_the_order_of_listing_changes_the_numbers(name):
    framework = real(name) if "." in name else case(name)
    if name == "four-bar":
        framework = saddleflex.search(framework, first=True).results[0].framework
    for seed in range(6):
        noise = np.random.default_rng(seed).integers(-2, 3, framework.joints.shape)
        shaken = framework.replace(joints=framework.joints * (1 + 2e-16 * noise))
        assert_same_order(framework, reordered(shaken, seed))


def test_the_analysis_lists_the_flexes_in_the_order_of_the_branches():
    heptagon = case("heptagon-1-singular")
    flexes = saddleflex.analyze(heptagon).realizable_flexes.reshape(2, -1)
    moves = [(b.frames[1] - b.frames[0]).ravel() for b in saddleflex.trace(heptagon, 4000).branches]
    assert np.abs(flexes @ np.transpose(moves)).argmax(axis=0).tolist() == [0, 1]
