"""Mechanisms with sliders, angles and several motors, for kits and robot models."""

from frameworks import CASES
from saddleflex import Framework, load


def on_line(joint, *line):
    return {"type": "on-line", "joint": joint, "line": list(line)}


def drawn(joints, bars, pins, *constraints):
    return Framework(
        list(joints.values()),
        [[list(joints).index(end) for end in bar] for bar in bars.split()],
        names=list(joints),
        pins=pins,
        constraints=list(constraints),
        supports=True,
        units="cm",
    )


DRAWN = {
    "trammel": drawn({"A": [3, 0], "B": [0, 4], "C": [4, 4]}, "AB BC CA", {"A": "y", "B": "x"}),
    # The yoke has no pivot: it slides through P and Q, and the crank's tip K slides in it.
    "scotch-yoke": drawn(
        {"O": [0, 0], "K": [1.2, 1.6], "P": [5, 0], "Q": [8, 0]}
        | {"U": [1.2, 3], "V": [1.2, 0], "W": [12, 0]},
        "OK UV VW WU",
        dict.fromkeys("OPQ", "xy"),
        on_line("K", "U", "V"),
        on_line("P", "V", "W"),
        on_line("Q", "V", "W"),
    ),
    # The line's own joints part, so it is D that slides, on the bar C-B.
    "swivel": drawn(
        {"O": [0, 0], "C": [0, 2], "B": [12, -1], "D": [8, 0]},
        "OC CB",
        dict.fromkeys("OD", "xy"),
        on_line("B", "C", "D"),
    ),
    "bell-crank": drawn(
        {"O": [0, 0], "K": [0, 2], "A": [6, 4], "P": [6, 0], "T": [9, 0]},
        "OK KA AP PT",
        dict.fromkeys("OP", "xy"),
        {"type": "angle", "joints": ["A", "P", "T"]},
    ),
    "bent-slot": drawn(
        {"O": [0, 0], "K": [0, 2], "P": [6, 0], "T": [7, 3]},
        "OK PT",
        dict.fromkeys("OP", "xy"),
        {"type": "angle", "joints": ["K", "P", "T"]},
    ),
    "arm": drawn({"O": [0, 0], "A": [5, 0], "B": [8, 3]}, "OA AB", {"O": "xy"}),
    "spatial-slider": drawn(
        {"O": [0, 0, 0], "P": [0, 0, 3], "K": [2, 0, 0], "S": [7, 3, 2]},
        "OK PK KS",
        {"O": "xyz", "P": "xyz", "S": "yz"},
    ),
    "on-a-plane": drawn(
        {"O": [0, 0, 0], "P": [0, 0, 3], "K": [2, 0, 0], "S": [7, 3, 2], "Q": [5, 9, 1]},
        "OK PK KS SQ",
        {"O": "xyz", "P": "xyz", "Q": "xyz", "S": "z"},
    ),
}


def machine(name):
    return DRAWN[name] if name in DRAWN else load(CASES / "real" / name)
