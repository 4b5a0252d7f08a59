"""A model's equation run on floats in a Python loop, with lists for its past."""

import math

import numpy as np

from archcli.models.equations.past import WINDOW, Day, Past
from archcli.models.families.abilities import (
    HiddenLevel,
    HiddenState,
    HiddenVariance,
    OpeningRows,
    window_length,
)


def plain_filter(model, p, sample, first):
    """The log likelihood and the variances, for a constant mean and a presample variance of `first`."""
    family, errors, scale = model.family, model.distribution(p), model.family.scale(p)
    root = math.sqrt(first)
    before = Day(scale, errors, scale.level(first), e=root, z=0.0, abs_z=errors.mean_abs)
    days, kept, window, variances, loglik = [], [], [], [], 0.0
    length, y = window_length(family), sample.y
    opening = max(family.arch, family.garch) if isinstance(family, OpeningRows) else 0
    if model.measures:
        days = [Day(scale, errors, 1.0, z=0.0, **family.known(row)) for row in sample.observed[: model.lead]]
    if length:
        memory = family.memory(p, errors)
        weights, window = memory.weights(length), [memory.term.value(before)] * length

    def lookup(term, lag):
        if lag == WINDOW:
            return weights @ np.array(window[: -length - 1 : -1])
        return term.value(days[-lag] if lag <= len(days) else before)

    def state(name, lag):
        return kept[-lag][name] if lag <= len(kept) else family.first_states(p, first, 0.0)[name]

    for t in range(model.mean.lead, len(y)):
        past, factor = Past(errors, lookup, before=state), model.factor(p, sample.x[t])
        if isinstance(family, HiddenVariance):
            day = Day(scale, errors, family.predict(p, past).variance)
            loglik += family.observe(p, past, y[t], y[t] - p.mu)
        elif isinstance(family, HiddenState):
            prediction = family.predict(p, past)
            e = y[t] - (y[t - 1] if isinstance(family, HiddenLevel) else p.mu) - prediction.shift
            joint = np.array(
                [w * np.exp(errors.log_density(e / h**0.5)) / h**0.5 for w, h in zip(*prediction[:2])]
            )
            family.update(p, past, prediction, e, joint / joint.sum())
            day, loglik = Day(scale, errors, prediction.variance, e=e), loglik + math.log(joint.sum())
        else:
            level = scale.level(first / factor) if t < opening else family.equation(p, past)
            day = Day(scale, errors, level, e=(y[t] - p.mu) / factor**0.5)
            if not model.is_regression:
                loglik += errors.log_density(day.e / day.h**0.5) - 0.5 * math.log(day.h * factor)
        if model.measures:
            day.realized, (mean, size) = family.known(sample.observed[t])["realized"], family.measurement(p)
            loglik -= ((day.realized - mean.value(day)) / size) ** 2 / 2 + math.log(2 * math.pi * size**2) / 2
        if window:
            window.append(memory.term.value(day))
        days.append(day)
        kept.append(past.kept)
        variances.append(day.h * factor)
    return loglik, np.array(variances)
