"""Write the joints' trajectories as CSV with one row for each frame, or as FOLD's frames."""

from collections.abc import Sequence
from pathlib import Path

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.framework.framework import AXES, Framework
from . import fold_writer
from .tables import save_csv
from .writing import write_text


def save_trajectories(framework: Framework, branches: Sequence[Floats], path: Path) -> None:
    """Write the table. `branches` has an array (frames, joints, dimension) for each branch."""
    columns = [f"{name}.{axis}" for name in framework.names for axis in AXES[: framework.dimension]]
    rows = (
        [branch + 1, frame + 1, *joints.ravel().tolist()]
        for branch, frames in enumerate(branches)
        for frame, joints in enumerate(frames)
    )
    save_csv(path, ["branch", "frame", *columns], rows)


def check_fold_name(path: Path) -> None:
    if path.suffix.lower() != ".fold":
        raise InputError(f"{path.name} is not named as a FOLD file.", "End its name in .fold.")


def save_fold_frames(framework: Framework, branches: Sequence[Floats], path: Path) -> None:
    """Write a FOLD that holds the drawing, followed by the frames of each branch."""
    write_text(path, fold_writer.render(framework, branches))
