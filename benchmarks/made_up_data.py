"""Writes sample_data/made_up_realized.csv: python benchmarks/made_up_data.py

A day has 78 normal returns. The log of its variance is the sum of a slow and a fast autoregression.
"""

from pathlib import Path

import numpy as np

DAYS, STEPS = 1500, 78

if __name__ == "__main__":
    rng, slow, fast = np.random.default_rng(0), 0.0, 0.0
    lines = ["date,return,rv,rq"]
    for date in np.busday_offset("2019-01-01", np.arange(DAYS)):
        steps = rng.standard_normal(STEPS) * np.sqrt(np.exp(slow + fast - 0.3) / STEPS)
        shock = steps.sum() * np.exp(-(slow + fast - 0.3) / 2)
        lines.append(f"{date},{steps.sum():.4f},{np.sum(steps**2):.4f},{STEPS / 3 * np.sum(steps**4):.5g}")
        slow = 0.985 * slow + 0.1 * rng.standard_normal() - 0.04 * shock
        fast = 0.5 * fast + 0.3 * rng.standard_normal()
    (Path(__file__).parents[1] / "sample_data/made_up_realized.csv").write_text("\n".join(lines) + "\n")
