"""Residuals next to zero, whose logs are outliers to a filter of ln e^2."""

import math
from collections.abc import Iterator

import numpy as np

from archcli.data import Sample
from archcli.findings import Finding

_TINY, _CHANCE = 0.04, 0.04  # a size of z, and the most of the days that fat tails put below it
_FLAT = 0.01  # one such z cuts the next variance by a third or more


def on_inliers(
    sample: Sample, e: np.ndarray, h: np.ndarray, is_seen: np.ndarray, half_tick: float
) -> Iterator[Finding]:
    is_rounded, z = is_seen & (abs(e) < half_tick), abs(e) / np.sqrt(h)
    if skipped := int(np.sum(~is_seen)):
        yield Finding("skipped-zeros", values=(skipped,))
    if is_rounded.any():
        yield Finding("rounded", values=(int(is_rounded.sum()), half_tick))
    is_taken, expected = is_seen & ~is_rounded, _CHANCE * len(z)
    # Not by z: the inliers inflate the variance, which would make every z look small.
    tiny = int(np.sum(is_taken & (abs(e) < _TINY * np.median(abs(e)) / 0.6745)))
    if tiny > expected + 3 * math.sqrt(expected):
        yield Finding("inliers", values=(tiny / len(z),))
    if is_taken[-1] and z[-1] < _FLAT:
        yield Finding("flat-last-day", (sample.last_stamp,))
