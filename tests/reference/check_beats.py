"""Beats against the peaks that experts labelled, and the same PPG upside down."""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Scorecard, cli_table, recording


def f1_percent(path: Path, name: str) -> float:
    """Every row counts, valid or not, and a beat matches one label at most."""
    ours = cli_table("analyze", path, "--rate", 125, "--beats", "-").peak_s.to_numpy()
    theirs = pd.read_csv(recording(f"beats/{name}-peaks.csv")).peak_s.to_numpy()
    after = np.clip(np.searchsorted(ours, theirs), 1, len(ours) - 1)
    nearest = after - (abs(ours[after - 1] - theirs) < abs(ours[after] - theirs))
    matched = set(nearest[abs(ours[nearest] - theirs) <= 0.1])
    return 200 * len(matched) / (len(ours) + len(theirs))


def main() -> int:
    card = Scorecard()
    for name, stated in (("abp-055", "99.75"), ("abp-237", "99.81"), ("ppg-1", "99.53")):
        card.at_least(f"Beats of {name}: F1 within 100 ms, %",
                      f1_percent(recording(f"beats/{name}.csv"), name), 99.3, stated)
    with tempfile.TemporaryDirectory() as folder:
        inverted = Path(folder) / "inverted.csv"
        (1023 - pd.read_csv(recording("beats/ppg-1.csv"))).to_csv(inverted, index=False)
        card.at_least("The same PPG inverted, %", f1_percent(inverted, "ppg-1"), 99.3, "99.53")
        for gain, stated in ((1.25, "99.46"), (1.5, "99.42"), (2, "99.34")):
            louder = Path(folder) / "louder.csv"
            ppg = pd.read_csv(recording("beats/ppg-1.csv"))
            (512 + gain * (ppg - 512)).clip(0, 1023).round().to_csv(louder, index=False)
            card.at_least(f"The same with {gain} times the gain, cut at the sensor's rails, %",
                          f1_percent(louder, "ppg-1"), 99.3, stated)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
