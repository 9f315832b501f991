"""A link that is straight to within one or two typed decimals is straight."""

import numpy as np
import pytest

import saddleflex
from frameworks import circles_meet, reordered
from mechanisms import cliques, hoeckens
from saddleflex import Framework, analyze, search
from saddleflex.solver.structure.precision import precision_of

FORCE = 3 - 10j


def typed(seed, decimals, size=20.0, holes=()):
    """Hoeckens' linkage with a crank of this size, turned, moved, rounded and reordered."""
    plain, random = hoeckens(holes), np.random.default_rng(seed)
    points = plain.joints @ [size, size * 1j] * np.exp(2j * np.pi * random.random())
    points[4] = points[1] + 1.83 * (points[2] - points[1])  # even arms often round to straight
    joints = np.column_stack([points.real, points.imag]) + random.uniform(-size, size, 2)
    return reordered(plain.replace(joints=joints.round(decimals)), seed)


def loaded(framework):
    force = {"P": (FORCE.real, FORCE.imag)}
    return saddleflex.loads(framework, drive=("A", "B"), force=force, frames=12)


@pytest.mark.parametrize("holes", [(), (0.8,)])
@pytest.mark.parametrize(("decimals", "size"), [(1, 20), (2, 20), (2, 3), (1, 700), (3, 20)])
@pytest.mark.parametrize("seed", range(3))
def test_it_carries_what_a_beam_does(seed, decimals, size, holes):
    framework = typed(seed, decimals, size, holes)
    (branch,) = loaded(framework).branches
    b, c, d, p = (branch.frames[:, framework.joint_index(name)] @ [1, 1j] for name in "BCDP")
    moment = (np.conj(p - b) * FORCE).imag
    rocker = moment / (np.conj(c - b) * (c - d) / np.abs(c - d)).imag
    assert branch.forces[:, framework.bar_index(("C", "D"))] == pytest.approx(rocker, abs=1e-6)
    assert np.abs(branch.forces).max() < np.abs(rocker).max() + abs(FORCE)
    (bending,) = branch.bending
    assert bending.moments == pytest.approx(np.abs((np.conj(p - c) * FORCE).imag), rel=1e-5)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_it_is_straight_when_read_from_another_programs_file(tmp_path):
    drawn = typed(1, 2)
    lines = [f"v {x} {y} 0" for x, y in drawn.joints] + [f"l {a} {b}" for a, b in drawn.bars + 1]
    (tmp_path / "lever.obj").write_text("\n".join(lines))
    assert precision_of(saddleflex.load(tmp_path / "lever.obj")) == pytest.approx(0.005)


@pytest.mark.parametrize(("seed", "decimals"), [(0, 1), (1, 2), (2, 2)])
def test_it_has_one_assembly_and_no_mirror_image(seed, decimals):
    framework = typed(seed, decimals)
    found = search(framework)
    lengths = sorted(result.free_lengths[0] for result in found.results)
    assert lengths == pytest.approx([10, 30, 70, 110], abs=3 * 10.0**-decimals)
    assert all(result.certified for result in found.results)
    assert "Rounding" in found.note
    assert "stiff link" in analyze(framework).note


def test_a_flat_link_in_space():
    """A plate swings about z, and a load on its corner does no work."""
    along = np.array([np.cos(0.7), np.sin(0.7), 0])
    joints = [[0, 0, 0], [0, 0, 40], 31 * along + [0, 0, 5], 57 * along + [0, 0, 44]]
    plate = Framework(np.round(joints, 2), cliques(range(4)), pins={"A": "xyz", "B": "xyz"})
    found = saddleflex.loads(plate, drive=("A", "C"), force={"D": (10, 0, 0)}, frames=8)
    (branch,) = found.branches
    assert branch.torques == pytest.approx(10 * branch.frames[:, 3, 1], abs=1e-6)
    assert np.abs(branch.forces).max() < 30


def test_a_lever_stays_bent_if_its_numbers_are_stated_to_be_exact():
    found = loaded(typed(1, 2).replace(precision=0))
    assert np.abs(found.branches[0].forces).max() > 1e4
    assert "state the precision" in found.note


def test_a_lever_that_is_bent_by_more_than_its_digits_stays_bent():
    b = np.array([12.0, 16.0])
    c = circles_meet(b, 50, np.array([40.0, 0.0]), 50)
    p = 2 * c - b + 0.1 * (c - b)[::-1] * [1, -1] / 50
    joints = np.round([(0, 0), b, c, (40, 0), p], 2)
    found = loaded(hoeckens().replace(joints=joints))
    assert np.array_equal(found.branches[0].frames[0].round(9), joints)
    assert "Link B-C-P is 0.0" in found.note
