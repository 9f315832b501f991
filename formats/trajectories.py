"""Write the joints' trajectories as CSV, with one row for each frame."""

from collections.abc import Sequence
from pathlib import Path

from ..solver.arrays import Floats
from ..solver.framework.framework import AXES, Framework
from .tables import save_csv


def save_trajectories(framework: Framework, branches: Sequence[Floats], path: Path) -> None:
    """Write the table. `branches` has an array (frames, joints, dimension) for each branch."""
    columns = [f"{name}.{axis}" for name in framework.names for axis in AXES[: framework.dimension]]
    rows = (
        [branch + 1, frame + 1, *joints.ravel().tolist()]
        for branch, frames in enumerate(branches)
        for frame, joints in enumerate(frames)
    )
    save_csv(path, ["branch", "frame", *columns], rows)
