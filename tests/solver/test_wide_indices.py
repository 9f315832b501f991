"""On Windows, numpy 1 makes 32-bit integers, in which the product of two indices overflows."""

import numpy as np

from saddleflex import Framework, analyze
from saddleflex.solver.linalg.matrices import SparseAffineMatrix


def test_an_entry_far_down_a_large_matrix_keeps_its_place():
    places = np.array([5, 599_999], np.int32)
    entries = places, places[::-1], np.zeros(2, np.int32), np.array([2.0, 3.0])
    matrix = SparseAffineMatrix((600_000, 600_000), entries, 1).at(np.ones(1))
    assert (matrix[5, 599_999], matrix[599_999, 5], matrix.nnz) == (2, 3, 2)


def test_a_truss_with_more_than_two_to_the_31_places_is_rigid():
    count = 30_000
    turns = np.arange(count)
    joints = np.column_stack([turns % 150, turns // 150 + 0.3 * (turns % 2)]).astype(float)
    bars = [(n, n + 1) for n in range(count) if n % 150 < 149]
    bars += [(n, n + 150) for n in range(count - 150)]
    bars += [(n, n + 151) for n in range(count - 150) if n % 150 < 149]
    answer = analyze(Framework(joints, bars))
    assert (answer.flexes, answer.stresses) == (0, len(bars) - 2 * count + 3)
