"""The Western Electric rules. A pattern is signalled at each point that completes it and is part of it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytics.methods.control.subgroups import Floats

SIGNALS = {
    "beyond_limits": "Beyond a control limit",
    "two_of_three": "Two of three in a row beyond 2σ, on one side",
    "four_of_five": "Four of five in a row beyond 1σ, on one side",
    "eight_on_one_side": "Eight in a row on one side of the centre",
}


class _Run(NamedTuple):
    """A run that signals: `needed` points beyond so many `sigmas` from the centre, `among` so many in a row."""

    sigmas: int
    needed: int
    among: int


_PATTERNS = {
    "beyond_limits": _Run(sigmas=3, needed=1, among=1),
    "two_of_three": _Run(sigmas=2, needed=2, among=3),
    "four_of_five": _Run(sigmas=1, needed=4, among=5),
    "eight_on_one_side": _Run(sigmas=0, needed=8, among=8),
}
# A point on a line is not beyond it, whichever way its last digit was rounded.
_ON_THE_LINE = 1e-9


def find_signals(scores: Floats, *, runs: bool) -> tuple[tuple[str, ...], ...]:
    """The signals of each point, given in sigmas from the centre. NaN neither signals nor breaks a run."""
    present = np.flatnonzero(~np.isnan(scores))
    signals: list[tuple[str, ...]] = [()] * len(scores)
    names = list(_PATTERNS) if runs else ["beyond_limits"]
    for name in names:
        above = _completes(scores[present], name)
        below = _completes(-scores[present], name)
        for place in present[above | below].tolist():
            signals[place] += (name,)
    return tuple(signals)


def _completes(scores: Floats, name: str) -> NDArray[np.bool_]:
    """Whether each point completes this pattern above the centre."""
    sigmas, needed, among = _PATTERNS[name]
    beyond = scores > sigmas + _ON_THE_LINE
    running = np.concatenate([np.zeros(among), np.cumsum(beyond)])
    return beyond & (running[among:] - running[:-among] >= needed)
