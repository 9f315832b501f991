"""Checks by a second route: plain textbook formulas that share no code with the solver."""

from itertools import combinations

import numpy as np
from scipy.linalg import null_space, orthogonal_procrustes


def lengths(framework, joints):
    first, second = framework.bars.T
    return np.linalg.norm(joints[..., first, :] - joints[..., second, :], axis=-1)


def bar_error(framework, joints, locked_only=False):
    errors = np.abs(lengths(framework, joints) / framework.lengths - 1)
    return errors[..., ~framework.free].max() if locked_only else errors.max()


def rigidity_matrix(framework, joints):
    matrix = np.zeros((len(framework.bars), *joints.shape))
    for bar, (i, j) in enumerate(framework.bars):
        matrix[bar, i], matrix[bar, j] = joints[i] - joints[j], joints[j] - joints[i]
    return matrix.reshape(len(matrix), -1)


def rigid_motions(joints):
    dimension = joints.shape[1]
    motions = [np.broadcast_to(axis, joints.shape) for axis in np.eye(dimension)]
    for a, b in combinations(range(dimension), 2):
        spin = np.zeros_like(joints)
        spin[:, a], spin[:, b] = -joints[:, b], joints[:, a]
        motions.append(spin)
    return np.reshape(motions, (len(motions), -1))


def stress_form(framework, joints, stress, supported=False):
    """The eigenvalues of the stress form on the non-trivial flexes."""
    held = np.eye(joints.size)[framework.pins.ravel()] if supported else rigid_motions(joints)
    flexes = null_space(np.vstack([rigidity_matrix(framework, joints), held]), rcond=1e-9)
    first, second = framework.bars.T
    moves = flexes.reshape(*joints.shape, -1)
    stretch = moves[first] - moves[second]
    return np.linalg.eigvalsh(np.einsum("b,bdi,bdj->ij", stress, stretch, stretch))


def imbalance(framework, joints, stress, supported=False):
    forces = np.zeros_like(joints)
    first, second = framework.bars.T
    pulls = stress[:, None] * (joints[first] - joints[second])
    np.add.at(forces, first, pulls)
    np.add.at(forces, second, -pulls)
    return np.abs(forces[~(framework.pins & supported)]).max() / np.abs(pulls).max()


def check_result(framework, result, supported=False):
    assert bar_error(framework, result.joints, locked_only=True) < 1e-9
    assert np.allclose(lengths(framework, result.joints)[framework.free], result.free_lengths)
    assert np.array_equal(result.stress[framework.free], framework.weights[framework.free])
    assert imbalance(framework, result.joints, result.stress, supported) < 1e-8
    if result.kind != "degenerate":
        values = stress_form(framework, result.joints, result.stress, supported)
        assert np.abs(values).min() > 1e-9
        assert (values < 0).sum() == result.index
        kind = "minimum" if values.min() > 0 else "maximum" if values.max() < 0 else "saddle"
        assert result.kind == kind


def shape_distance(first, second):
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    matrix, _ = orthogonal_procrustes(first, second)
    return np.sqrt(np.sum((first @ matrix - second) ** 2) / len(first))


def summary(results, scale=1.0):
    """A list in a form that can be compared, from results or from expected.json's entries."""
    entries = [entry if isinstance(entry, dict) else vars(entry) for entry in results]
    return sorted(
        (*np.round(np.divide(e["free_lengths"], scale), 5).tolist(), str(e["kind"]), e["index"])
        for e in entries
    )


def distance_to_path(frames, joints):
    """From a configuration to the polyline through the frames."""
    points = frames.reshape(len(frames), -1)
    chords, offsets = np.diff(points, axis=0), np.ravel(joints) - points[:-1]
    along = np.clip(np.sum(offsets * chords, axis=1) / np.sum(chords**2, axis=1), 0, 1)
    return np.linalg.norm(offsets - along[:, None] * chords, axis=1).min()


def step_lengths(frames):
    return np.linalg.norm(np.diff(frames, axis=0), axis=(1, 2))
