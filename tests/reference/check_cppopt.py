"""CPPopt on simulated 10 s means: patients with a known optimum, and patients with none.

CPP drifts over hours. ICP answers ABP's slow waves with a gain that is lowest at the optimum, or
with a constant gain where there is none.
"""
import sys
import tempfile
from pathlib import Path
from typing import Optional

import numpy as np
import pandas as pd
from harness import Scorecard, cli_table
from scipy.signal import lfilter

TIME_S = np.arange(0, 24 * 3600, 10)
# The rules were chosen on the first eight patients, and the others are new to them.
SEEDS = [*range(8), *range(1000, 1008)]


def estimates(seed: int, optimum: Optional[float], depth: float = 0) -> pd.Series:
    """CPPopt after the first 4 h."""
    random = np.random.default_rng(seed)

    def noise(memory: float) -> np.ndarray:
        values = lfilter([1], [1, -memory], random.normal(size=len(TIME_S)))
        return values / values.std()

    cpp = 75 + 13 * np.sin(2 * np.pi * (TIME_S / 11000 + random.random())) + 4 * noise(0.995)
    if optimum is None:
        gain = np.full(len(TIME_S), random.uniform(-0.1, 0.2))
    else:
        gain = np.minimum(-0.1 + depth * ((cpp - optimum) / 15) ** 2, 0.5)
    waves = 3 * noise(0.6)
    table = pd.DataFrame({"time_s": TIME_S, "abp": cpp + 15 + waves,
                          "icp": 15 + gain * waves + 0.8 * noise(0.6)})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "means.csv"
        table.to_csv(path, index=False, float_format="%.2f")
        trends = cli_table("analyze", path, "--trends", "-")
    return trends.cppopt[trends.time_s > 4 * 3600]


def main() -> int:
    card = Scorecard()
    for depth, name, mean, worst in ((0.3, "", "96", "70"), (0.15, ", shallow curve", "95", "66")):
        near = [100 * ((estimates(seed, optimum, depth) - optimum).abs() <= 3).mean()
                for seed, optimum in zip(SEEDS, 2 * list(np.linspace(68, 82, 8)))]
        card.at_least(f"CPPopt within 3 mmHg after 4 h{name}, % of time", float(np.mean(near)), 80,
                      mean)
        card.at_least("The same, worst patient", min(near), 60, worst)
    invented = [100 * estimates(100 + seed, None).notna().mean() for seed in SEEDS]
    card.at_most("CPPopt given where there is no optimum, % of time", float(np.mean(invented)), 10,
                 "1.2")
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
