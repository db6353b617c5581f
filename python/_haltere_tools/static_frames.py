"""The tree of frames that tf_static describes."""

import numpy as np
from numpy.typing import NDArray

from . import Message
from .streams import xyz

Matrix = NDArray[np.float64]


def _matrix(transform: Message) -> Matrix:
    q = np.array([*xyz(transform.rotation), transform.rotation.w])
    q /= np.linalg.norm(q) or 1
    cross = np.cross(np.eye(3), q[:3])
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * q[3] * cross + 2 * cross @ cross
    matrix[:3, 3] = xyz(transform.translation)
    return matrix


class StaticFrames:
    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Matrix]] = {}

    def add(self, message: Message) -> None:
        for it in message.transforms:
            parent = it.header.frame_id.lstrip("/")
            self._parents[it.child_frame_id.lstrip("/")] = parent, _matrix(it.transform)

    def _in_root(self, frame: str) -> tuple[str, Matrix]:
        frame, pose = frame.lstrip("/"), np.eye(4)
        unused = dict(self._parents)  # So that a cycle ends.
        while frame in unused:
            frame, step = unused.pop(frame)
            pose = step @ pose
        return frame, pose

    def pose(self, frame: str, within: str) -> Matrix | None:
        """None unless the tree joins the two."""
        (root, own), (other_root, other) = self._in_root(frame), self._in_root(within)
        is_known = root == other_root and frame.lstrip("/") != within.lstrip("/")
        return np.linalg.solve(other, own).astype(np.float64) if is_known else None
