"""Crease patterns as FOLD's fields, and fold angles worked out without the solver."""

import json
from itertools import pairwise

import numpy as np

import saddleflex

SIGNS = {"M": -1, "V": 1}


def sides(face):
    return list(pairwise([*face, face[0]]))


def pattern(points, faces, mark):
    """`mark` gives the letter for the two vertices of an edge between faces."""
    uses = [tuple(sorted(side)) for face in faces for side in sides(face)]
    edges = sorted(set(uses))
    return {
        "vertices_coords": np.array(points, float).tolist(),
        "edges_vertices": [list(edge) for edge in edges],
        "edges_assignment": [mark(*edge) if uses.count(edge) == 2 else "B" for edge in edges],
        "faces_vertices": [list(face) for face in faces],
    }


def cells(columns, rows):
    firsts = [row * (columns + 1) + column for row in range(rows) for column in range(columns)]
    return [[n, n + 1, n + columns + 2, n + columns + 1] for n in firsts]


def miura(columns, rows, degrees=60):
    slant, width = np.radians(degrees), columns + 1
    points = [
        (i * np.sin(slant), j + i % 2 * np.cos(slant))
        for j in range(rows + 1)
        for i in range(width)
    ]

    def mark(low, high):
        j, i = divmod(low, width)
        return "VM"[j % 2] if high == low + 1 else "MV"[(i + j) % 2]

    return pattern(points, cells(columns, rows), mark)


def vertex(degrees, marks):
    """Triangles round one vertex, with a crease in each of these directions."""
    count, turns = len(degrees), np.radians(degrees)
    points = [(0, 0), *zip(np.cos(turns), np.sin(turns), strict=True)]
    faces = [(0, n + 1, (n + 1) % count + 1) for n in range(count)]
    return pattern(points, faces, lambda _, rim: marks[rim - 1])


def accordion(marks):
    count = len(marks) + 1
    points = [(i, 3 * j) for j in range(2) for i in range(count + 1)]
    return pattern(points, cells(count, 1), lambda low, _: marks[low - 1])


def yoshimura(columns, rows, height=0.4):
    width = columns + 1
    points = [(i + j % 2 / 2, j * height) for j in range(rows + 1) for i in range(width)]
    faces = []
    for a, b, c, d in cells(columns, rows):
        faces += [(a, b, c), (a, c, d)] if a // width % 2 else [(a, b, d), (b, c, d)]
    return pattern(points, faces, lambda low, high: "V" if high == low + 1 else "M")


def square_twist(marks, degrees=35):
    """Each corner has three marks: the square's side to the next, and its two outer creases."""
    corners, slant = 1j ** np.arange(4) * (0.5 - 0.5j), np.exp(1j * np.radians(degrees))
    first, second = corners - 1j ** np.arange(1, 5) * slant, corners + 1j ** np.arange(4) * slant
    points = [(z.real, z.imag) for z in (*corners, *first, *second)]
    faces, letters = [(0, 1, 2, 3)], {}
    for n in range(4):
        m = (n + 1) % 4
        faces += [(n, n + 4, n + 8), (n, n + 8, m + 4, m)]
        own = [tuple(sorted((n, m))), (n, n + 4), (n, n + 8)]
        letters |= dict(zip(own, marks[3 * n : 3 * n + 3], strict=True))
    return pattern(points, faces, lambda *edge: letters[edge])


def remarked(fields, letters):
    """`letters` maps edge numbers to new marks."""
    marks = [letters.get(row, mark) for row, mark in enumerate(fields["edges_assignment"])]
    return fields | {"edges_assignment": marks}


def placed(fields, seed, decimals=None, tilted=True):
    """The pattern turned at random, in space or in its plane, and perhaps rounded."""
    random, size = np.random.default_rng(seed), 3 if tilted else 2
    turn = np.linalg.qr(random.standard_normal((size, size)))[0]
    points = np.array(fields["vertices_coords"]) @ turn[:2] + random.standard_normal(size)
    return fields | {"vertices_coords": (points.round(decimals) if decimals else points).tolist()}


def loaded(fields, folder):
    (folder / "pattern.fold").write_text(json.dumps(fields))
    return saddleflex.load(folder / "pattern.fold")


def fold_angles(fields, frames):
    """Degrees for each frame and edge. In a valley, the fronts of two faces near each other."""
    normals, centres, face_at = [], [], {}
    for number, face in enumerate(fields["faces_vertices"]):
        area = sum(np.cross(frames[:, a], frames[:, b]) for a, b in sides(face))
        normals.append(area / np.linalg.norm(area, axis=1, keepdims=True))
        centres.append(frames[:, face].mean(axis=1))
        face_at |= dict.fromkeys(sides(face), number)
    angles = np.zeros((len(frames), len(fields["edges_vertices"])))
    for row, (a, b) in enumerate(fields["edges_vertices"]):
        if (a, b) in face_at and (b, a) in face_at:
            left, right = face_at[a, b], face_at[b, a]
            apart, together = normals[left] - normals[right], normals[left] + normals[right]
            size = 2 * np.arctan2(*(np.linalg.norm(each, axis=1) for each in (apart, together)))
            angles[:, row] = size * np.sign(((centres[right] - centres[left]) * apart).sum(axis=1))
    return np.degrees(angles)


def disobedient(fields, frames):
    """The mountains and valleys that have another sign than their mark in some frame."""
    angles = fold_angles(fields, frames)
    return [
        row
        for row, mark in enumerate(fields["edges_assignment"])
        if mark in SIGNS and not (SIGNS[mark] * angles[:, row] > 1e-4).all()
    ]
