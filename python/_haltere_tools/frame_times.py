"""Gives a video's frames their stamps. `times_s` is the video's own clock."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from . import ToolError, warn

Stamps = dict[int, int]  # By the frame's number.


def stamps_from_start(video: str, times_s: list[float], start_ns: int) -> Stamps:
    stamps = [start_ns + round(1e9 * (it - times_s[0])) for it in times_s]
    if any(later <= earlier for earlier, later in pairwise(stamps)):
        raise ToolError(f"{video}: its frames' own times do not rise; name a table with --frames")
    warn(
        f"{video}: no table has the frames' times, so the first is taken from the video's name; "
        "if that is more than 0.3 s off, set time_offset_s"
    )
    return dict(enumerate(stamps))


def _paired(times_s: list[float], stamps: list[int]) -> Stamps:
    """The encoder or the logger may have dropped some, so the video's own clock pairs them."""
    if len(times_s) == len(stamps):
        return dict(enumerate(stamps))
    least_share = 0.9
    least_count = least_share * max(len(times_s), len(stamps))
    if min(len(times_s), len(stamps)) < least_count:
        return {}
    table_s = (np.array(stamps) - stamps[0]) * 1e-9
    tolerance_s = np.median(np.diff(table_s)) / 3
    frames: dict[int, int] = {}
    for frame, time_s in enumerate(times_s):
        misses_s = np.abs(table_s - time_s + times_s[0])
        if misses_s.min() <= tolerance_s:
            frames.setdefault(int(misses_s.argmin()), frame)
    return (
        {frame: stamps[row] for row, frame in frames.items()} if len(frames) >= least_count else {}
    )


def stamps_from_tables(
    video: str, times_s: list[float], tables: Mapping[str, list[int]], named: str
) -> tuple[str, Stamps]:
    """From the `named` table if it matches the video, and otherwise from the one that does best."""
    matches = {name: it for name, stamps in tables.items() if (it := _paired(times_s, stamps))}
    if not matches:
        counts = ", and ".join(f"{name} has {len(it)} times" for name, it in tables.items())
        raise ToolError(
            f"{video}: has {len(times_s)} frames, and {counts}, which do not match; name the right "
            "table with --frames"
        )
    ranks = {it: (it == named, len(tables[it]) == len(times_s), len(matches[it])) for it in matches}
    best, *rivals = (name for name in matches if ranks[name] == max(ranks.values()))
    if any(matches[it] != matches[best] for it in rivals):
        names = "".join(f"\n  {it}" for it in (best, *rivals))
        raise ToolError(
            f"{video}: found several files for the frames' times; name one with --frames{names}"
        )
    if len(tables[best]) != len(times_s):
        warn(
            f"{video}: has {len(times_s)} frames, and {best} has {len(tables[best])} times; "
            f"{len(matches[best])} were paired by their spacing, from the first of each on"
        )
    return best, matches[best]
