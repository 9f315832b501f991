"""The overlay's shapes in pixels, each an array of segments by 2 ends by 2 coordinates."""

import numpy as np

from ...solver.arrays import Floats, Ints, norms

_MOST_DASHES = 200


def polyline(points: Floats) -> Floats:
    """Return the segments between successive points, which run along the last axis but one."""
    pairs = np.stack([points[..., :-1, :], points[..., 1:, :]], axis=-2)
    return pairs.reshape(-1, *pairs.shape[-2:])


def dashes(segment: Floats, period: float) -> Floats:
    """Return the segment cut into dashes, with a dash at each end."""
    start, end = segment
    count = int(np.clip(np.nan_to_num(norms(end - start)) / period, 3, _MOST_DASHES))
    shares = (np.arange(count)[:, None] + [0, 0.55]) / (count - 0.45)
    return start + shares[..., None] * (end - start)


def rings(centres: Floats, radius: float, sides: int = 12) -> Floats:
    turns = np.linspace(0, 2 * np.pi, sides + 1)
    return polyline(centres[:, None] + radius * np.column_stack([np.cos(turns), np.sin(turns)]))


def supports(centres: Floats, size: float, *, rolling: bool) -> Floats:
    """Return an engineer's triangle for each pin: on hatched ground, or on a rail if it rolls."""
    triangle = polyline(np.array([(0, 0), (-0.6, -1), (0.6, -1), (0, 0)]))
    hatching = [[(x, -1), (x - 0.3, -1.35)] for x in (-0.6, -0.2, 0.2, 0.6)]
    ground = [[(-0.9, -1.35), (0.9, -1.35)]] if rolling else [[(-0.9, -1), (0.9, -1)], *hatching]
    symbol = np.concatenate([triangle, np.array(ground)])
    return (centres[:, None, None] + size * symbol).reshape(-1, 2, 2)


def arrows(tails: Floats, tips: Floats, head: float) -> Floats:
    """Return an arrow from each tail to its tip, unless it is too short to carry a head."""
    lengths = norms(tips - tails)
    long = lengths > head
    tails, tips = tails[long], tips[long]
    back = head * (tails - tips) / lengths[long, None]
    aside = 0.45 * back[:, ::-1] * [1, -1]
    starts = np.concatenate([tails, tips + back + aside, tips + back - aside])
    return np.stack([starts, np.tile(tips, (3, 1))], axis=1)


def clear_sides(joints: Floats, bars: Ints, taken: Floats) -> Floats:
    """Return a direction from each joint that points away from its bars and from `taken`."""
    crowding = taken.astype(float)
    spans = np.nan_to_num(joints[bars[:, 1]] - joints[bars[:, 0]])
    spans /= norms(spans)[:, None] + 1e-9
    np.add.at(crowding, bars[:, 0], spans)
    np.add.at(crowding, bars[:, 1], -spans)
    away = [0.05, 0.1] - crowding
    return away / (norms(away)[:, None] + 1e-9)
