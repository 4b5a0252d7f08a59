"""What a picture needs of a simulation, in memory that does not grow with it."""

from typing import NamedTuple

import numpy as np

from archcli.forecasting.simulation import Simulation

_MOST_STRETCHES, _MOST_PATHS, _MOST_SERIES = 2000, 500, 4


class Sketch(NamedTuple):
    """The steps are cut into stretches. The last two axes are the series, then its value and volatility."""

    steps: np.ndarray  # the first of each stretch, from 0
    lowest: np.ndarray  # of the first path in each stretch
    highest: np.ndarray
    paths: np.ndarray  # the first few hundred, at `steps`


def sketch_of(simulation: Simulation) -> Sketch:
    """It draws every path, so that one that fails leaves no picture either."""
    length = -(-len(simulation.x) // _MOST_STRETCHES)
    steps, series = np.arange(0, len(simulation.x), length), min(simulation.origin.model.n, _MOST_SERIES)
    paths = np.empty((min(simulation.paths, _MOST_PATHS), len(steps), series, 2))
    lowest, highest = np.full(paths.shape[1:], np.inf), np.full(paths.shape[1:], -np.inf)
    for path, step, days in simulation.pieces():
        if path >= len(paths):
            continue
        kept = np.s_[: len(paths) - path, :, :series]
        values = np.stack([np.atleast_3d(days.returns)[kept], np.sqrt(days.own_variances[kept])], axis=-1)
        stretches, within = np.divmod(step + np.arange(values.shape[1]), length)
        paths[path : path + len(values), stretches[within == 0]] = values[:, within == 0]
        if not path:
            np.minimum.at(lowest, stretches, values[0])
            np.maximum.at(highest, stretches, values[0])
    return Sketch(steps, lowest, highest, paths)
