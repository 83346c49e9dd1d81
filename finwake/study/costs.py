"""What runs cost. The budget is counted in runs at the target level, the last of ``levels``."""

import statistics
from collections.abc import Sequence

from finwake.study.records import Reason, Run

# Until both have been timed, a level is taken to cost this share of the next finer one.
_GUESS = 0.25
# However quick a level is, its runs are bounded in number.
_LEAST = 0.05


def at_target(run: Run, levels: Sequence[str]) -> bool:
    return not levels or run.level in (None, levels[-1])


def shares(runs: Sequence[Run], levels: Sequence[str]) -> dict[str | None, float]:
    """The cost of a run at each coarser level: its median time over that of the target level."""
    timed = [run for run in runs if run.status == "done" and run.wall_seconds]
    full = [run.wall_seconds or 0.0 for run in timed if at_target(run, levels)]
    found: dict[str | None, float] = {}
    for level in {*levels[:-1], *(run.level for run in runs if not at_target(run, levels))}:
        times = [run.wall_seconds or 0.0 for run in timed if run.level == level]
        share = _GUESS ** (len(levels) - 1 - levels.index(level) if level in levels else 1)
        if times and full:
            share = statistics.median(times) / statistics.median(full)
        found[level] = min(max(share, _LEAST), 1.0)
    return found


def spent(runs: Sequence[Run], levels: Sequence[str]) -> float:
    """How much of the budget ``runs`` take, whether they succeeded or not. Cross-checks take none."""
    share = shares(runs, levels)
    return round(sum(share.get(run.level, 1.0) for run in runs if run.reason != Reason.CROSS_CHECK), 9)
