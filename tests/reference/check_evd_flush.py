"""Real flushes of arterial lines, beside the frequency and decrement read off their first turns."""
import json
import sys

import numpy as np
import pandas as pd
from harness import Scorecard, cli, recording
from scipy import interpolate, signal

RELEASES = [("s00001_0013", 21.7), ("s00001_0013", 23.5), ("mimicdb_055", 7542.4),
            ("mimicdb_055", 7549.4), ("mimicdb_237", 824.1)]


def ringing_hz(table: pd.DataFrame, release_s: float) -> float:
    """From the first trough to the second, on a spline through the samples."""
    fine_s = release_s + np.arange(-0.03, 0.15, 0.0005)
    wave = interpolate.CubicSpline(table.time_s, table.abp_mmHg)(fine_s)
    troughs = signal.find_peaks(-wave, prominence=1)[0]
    troughs = troughs[wave[troughs] < wave[0] - 50]
    return float(1 / (fine_s[troughs[1]] - fine_s[troughs[0]]))


def main() -> int:
    card = Scorecard()
    for name, release_s in RELEASES:
        path = recording(f"flush/{name}.csv")
        table = pd.read_csv(path)
        at_s = release_s - table.time_s[0]
        found = json.loads(cli("evd", "identify", "--step", path, "--out", "-",
                               "--from", at_s - 0.6, "--to", at_s + 1.2))
        hz, damping = found["natural_hz"][0], found["damping"][0]
        title = f"Flush of {name} at {release_s} s, {hz:.1f} Hz, damping {damping:.2f}"
        card.report(f"{title}: fit, %", found["fit_percent"])
        card.at_most(f"{title}: off the troughs' spacing, %",
                     100 * abs(hz * np.sqrt(1 - damping ** 2) / ringing_hz(table, release_s) - 1),
                     10)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
