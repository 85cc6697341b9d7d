"""Real flushes of arterial lines, beside the frequency and decrement read off their first turns."""
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from drain_rigs import FINE_HZ, identify, noisy, through, write
from harness import Scorecard, cli, recording
from scipy import interpolate, signal

RELEASES = [("s00001_0013", 21.7), ("s00001_0013", 23.5), ("mimicdb_055", 7542.4),
            ("mimicdb_055", 7549.4), ("mimicdb_237", 824.1)]
# File, channel, time of the release, and the frequency of a damped sine that was fitted elsewhere.
JOLTS = [("flush-1", "abp", 13.5, 12.2), ("flush-3", "abp", 30.9, 18.5),
         ("flush-3", "abp", 58.9, 19.6), ("flush-3", "cvp", 73.9, 8.0),
         ("flush-5", "abp", 28.5, 14.4)]


def ringing_hz(table: pd.DataFrame, release_s: float) -> float:
    """From the first trough to the second, on a spline through the samples."""
    fine_s = release_s + np.arange(-0.03, 0.15, 0.0005)
    wave = interpolate.CubicSpline(table.time_s, table.abp_mmHg)(fine_s)
    troughs = signal.find_peaks(-wave, prominence=1)[0]
    troughs = troughs[wave[troughs] < wave[0] - 50]
    return float(1 / (fine_s[troughs[1]] - fine_s[troughs[0]]))


def made_flush_errors(test: Path) -> np.ndarray:
    """Releases of known lines onto a real pulse, two in three with a jolt.

    Each row holds the first mode's error in percent, and the number of warnings.
    """
    chance = np.random.default_rng(5)
    abp = pd.read_csv(recording("lines/clean-8.csv")).abp.to_numpy()
    abp = signal.resample_poly(abp - abp[0], FINE_HZ // 100, 1) + abp[0]
    errors = np.zeros((100, 2))
    for number in range(len(errors)):
        hz, damping = chance.uniform(7, 22), chance.uniform(0.15, 0.35)
        pulse = abp[chance.integers(len(abp) - 5000):][:5000] * chance.choice((1, 1, 0.15))
        since_ms = np.arange(5000) - chance.uniform(2000, 2010)
        flush = np.clip(1 - since_ms / chance.uniform(1, 15), 0, 1)
        jolt = np.sin(np.pi * np.clip(since_ms / chance.uniform(10, 25), 0, 1)) ** 2
        drive = (pulse + flush * (chance.uniform(180, 300) - pulse)
                 - jolt * (number % 3 > 0) * chance.uniform(150, 600))
        found = identify("--step", write(
            test, 100, p_out=noisy(through([(hz, damping)], drive)[::FINE_HZ // 100])))
        errors[number] = 100 * abs(found["natural_hz"][0] / hz - 1), len(found["warnings"])
    return errors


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
                     10, "5.1")
    for name, channel, release_s, known_hz in JOLTS:
        errors = []
        for span in (("--from", release_s - 0.6, "--to", release_s + 1.5),
                     ("--from", release_s - 1, "--to", release_s + 4)):
            found = json.loads(cli("evd", "identify", "--step", recording(f"lines/{name}.csv"),
                                   "--map", f"{channel}=p_out", "--out", "-", *span))
            errors.append(100 * abs(found["natural_hz"][0] / known_hz - 1))
        card.at_most(f"Flush of {name} at {release_s} s, {found['natural_hz'][0]:.1f} Hz for "
                     f"{known_hz}: worse of two spans, %", max(errors), 10, "5.1")
    with tempfile.TemporaryDirectory() as folder:
        made, warnings = made_flush_errors(Path(folder) / "flush.csv").T
    card.known_miss("100 made flushes: first mode within 10%", int((made <= 10).sum()), 100, 85)
    card.known_miss("100 made flushes: largest error, %", made.max(), 10, 35.5)
    card.at_most("100 made flushes: further off, with no warning",
                 int((warnings[made > 10] == 0).sum()), 0)
    card.at_most("100 made flushes: median error, %", float(np.median(made)), 2.5, "1.9")
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
