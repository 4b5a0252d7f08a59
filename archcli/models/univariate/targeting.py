"""Variance targeting: how the target bears on an equation's own level, and what each day adds to it.

An equation in s, s^delta or ln h has a mean variance that is not the variance at its mean level. Their
ratio is the `convexity`, so the level to aim at is that of the target divided by it.
"""

import numpy as np

from archcli.models.equations.past import Day
from archcli.models.equations.scales import LOG
from archcli.models.families.abilities import OwnStates
from archcli.models.families.measures import Realized
from archcli.models.univariate.moments import SeriesMoments
from archcli.models.univariate.structure import CONVEXITY, TARGET


def exact_convexity(moments: SeriesMoments) -> float | None:
    """None if the mean variance is infinite or has no closed form."""
    mean, typical = moments.unconditional_variance, moments.typical_variance
    return mean / typical if mean and typical else None


def convexity(moments: SeriesMoments, h: np.ndarray) -> float:
    """Where it has no formula, that of these fitted variances."""
    return exact_convexity(moments) or float(h.mean() / moments.scale.h(moments.scale.level(h).mean()))


def _surprises(moments: SeriesMoments, z: np.ndarray, h: np.ndarray, measure: np.ndarray) -> np.ndarray:
    """What each day's shock adds to the later levels, before any of them carries it on."""
    family, scale = moments.family, moments.scale
    news = moments.news(z, h).sum(axis=0)
    if isinstance(family, Realized):
        mean, size = family.measurement(moments.p)
        errors = family.to_measurement(measure) - mean.value(Day(scale, moments.errors, scale.level(h), z=z))
        news = news + moments.news_weights(1.0).sum() * errors / size
    return news if scale is LOG else news * scale.level(h)


def influences(
    moments: SeriesMoments, z: np.ndarray, h: np.ndarray, measure: np.ndarray
) -> dict[str, np.ndarray]:
    """A surprise in e^2 also moves the later variances, and so counts again in their mean (Francq,
    Horvath and Zakoian 2011)."""
    family, scale, n = moments.family, moments.scale, len(z)
    own = h * (z**2 - 1)
    if isinstance(family, OwnStates):
        return {
            TARGET.name: own * (1 + np.cumsum(family.shock_effects(moments.p, moments.errors, n))[::-1]) / n
        }

    def slope(h: np.ndarray) -> np.ndarray:
        """Of the variance in the level."""
        return h if scale is LOG else 2 * h / (scale.exponent * scale.level(h))

    decays, surprises = (
        np.clip(moments.persistence, -1.0, 1.0) ** np.arange(n),
        _surprises(moments, z, h, measure),
    )
    echoes, slopes = np.cumsum(decays)[::-1], slope(h)
    # The slope is expected to return to its mean as the level does.
    later = surprises * (echoes * slopes.mean() + np.cumsum(decays**2)[::-1] * (slopes - slopes.mean())) / n
    found = {TARGET.name: own / n + later}
    if CONVEXITY.name in moments.p:
        typical = scale.h(scale.level(h).mean())
        of_sample = later / h.mean() - surprises * echoes * slope(typical) / typical / n
        found[CONVEXITY.name] = of_sample * moments.p[CONVEXITY.name] * (exact_convexity(moments) is None)
    return found
