"""Every family, with normal and t errors, on the seven sample series: python benchmarks/every_family.py

Prints each fit that did not converge or has a parameter that is not identified, then the counts.
A realised measure or a slow variable is made up.
"""

import math
from itertools import product
from pathlib import Path

import numpy as np
from inputs import with_inputs

import archcli
from archcli.models import registry

DATA = Path(__file__).parents[1] / "sample_data"
SERIES = [("dem_gbp.csv", "return", "none"), ("sp500.csv", "close", "log-returns")]
SERIES += [("fx.csv", name, "log-returns") for name in ("dm", "bp", "cd", "dy", "sf")]

if __name__ == "__main__":
    models = [each for each in product(registry.FAMILIES, ("normal", "t")) if each != ("har", "t")]
    cases, converged = list(product(models, SERIES)), 0
    for (family, dist), (file, column, transform) in cases:
        spec = getattr(registry.family_named(family), "example_spec", {})
        y = archcli.fit(DATA / file, family="constant", column=column, transform=transform).series["actual"]
        data, options = with_inputs(y, family, np.random.default_rng(0))
        result = archcli.fit(data, spec, family=family, dist=dist, **options)
        converged += result.converged
        notes = [note for note in result.notes if "converge" in note or "identif" in note]
        if notes or not math.isfinite(result.loglik):
            print(f"{family}-{dist} on {column}:", *notes, flush=True)
    print(f"{converged} of {len(cases)} converged")
