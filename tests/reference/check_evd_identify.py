"""Rigs that SciPy simulates, and that the fitter is not told about, must be found again."""
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Scorecard, cli
from scipy import signal

RIGS = [[(3.0, 0.15), (9.0, 0.2)], [(6.0, 0.3), (14.0, 0.15)],
        [(4.65, 0.23), (10.04, 0.12), (16.7, 0.72)], [(3.7, 0.2), (9.1, 0.15), (26.9, 0.1)],
        [(5.1, 0.24), (11.3, 0.21), (29.4, 0.08), (40.4, 0.1)]]
RATE_HZ = 1000
NOISE = np.random.default_rng(3)


def through(modes: list[tuple[float, float]], pressure: np.ndarray) -> np.ndarray:
    poles = np.concatenate([2 * np.pi * hz * np.roots([1, 2 * zeta, 1]) for hz, zeta in modes])
    sections = signal.zpk2sos(*signal.bilinear_zpk([], poles, np.prod(poles).real, RATE_HZ))
    return signal.sosfilt(sections, pressure - pressure[0]) + pressure[0]


def identify(kind: str, columns: dict[str, np.ndarray], stride: int) -> list[tuple[float, float]]:
    table = pd.DataFrame({name: wave + NOISE.normal(0, 0.05, len(wave))
                          for name, wave in columns.items()})[::stride]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "test.csv"
        table.to_csv(path, index=False, float_format="%.4f")
        found = json.loads(cli("evd", "identify", kind, path, "--rate", RATE_HZ / stride,
                               "--out", "-"))
    return list(zip(found["natural_hz"], found["damping"]))


def main() -> int:
    time_s = np.arange(60 * RATE_HZ) / RATE_HZ
    step = np.where(time_s[:4 * RATE_HZ] < 1, 15.0, 10.0)
    sweep = 10 + 2.5 * signal.chirp(time_s, 0.2, 60, 45)
    unseen = np.sum([np.sin(2 * np.pi * 1.3 * k * time_s + k) / k for k in range(1, 10)], axis=0)
    card = Scorecard()
    for title, kind, drive, with_input, stride in (
            ("one step at 1 kHz", "--step", step, True, 1),
            ("one step at 1 kHz, no input recorded", "--step", step, False, 1),
            ("a sweep at 100 Hz", "--sweep", sweep, True, 10)):
        mode_errors, fits = [], []
        for rig in RIGS:
            columns = {"p_out": through(rig, drive)} | ({"p_in": drive} if with_input else {})
            found = identify(kind, columns, stride)
            mode_errors.append(100 * abs(found[0][0] / rig[0][0] - 1))
            truth = through(rig, unseen)
            miss = np.linalg.norm(truth - through(found, unseen))
            fits.append(float(100 * (1 - miss / np.linalg.norm(truth - truth.mean()))))
        card.at_most(f"Drain from {title}: worst first mode, %", max(mode_errors), 2)
        if with_input:
            card.at_least(f"Drain from {title}: worst prediction, % fit", min(fits), 97)
        else:
            card.report(f"Drain from {title}: worst prediction, % fit", min(fits))
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
