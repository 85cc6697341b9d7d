"""Drains that SciPy simulates in the time domain, and of which Monro is told nothing."""
import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
from harness import cli, recording
from scipy import signal

Modes = list[tuple[float, float]]
RIGS: list[Modes] = [[(3.0, 0.15), (9.0, 0.2)], [(6.0, 0.3), (14.0, 0.15)],
                     [(4.65, 0.23), (10.04, 0.12), (16.7, 0.72)],
                     [(3.7, 0.2), (9.1, 0.15), (26.9, 0.1)],
                     [(5.1, 0.24), (11.3, 0.21), (29.4, 0.08), (40.4, 0.1)]]
FINE_HZ = 1000
NOISE = np.random.default_rng(3)


def through(modes: Modes, pressure: np.ndarray, rate_hz: float = FINE_HZ) -> np.ndarray:
    poles = np.concatenate([2 * np.pi * hz * np.roots([1, 2 * zeta, 1]) for hz, zeta in modes])
    sections = signal.zpk2sos(*signal.bilinear_zpk([], poles, np.prod(poles).real, rate_hz))
    return signal.sosfilt(sections, pressure - pressure[0]) + pressure[0]


def noisy(wave: np.ndarray) -> np.ndarray:
    return wave + NOISE.normal(0, 0.05, len(wave))


def distort(modes: Modes, icp: np.ndarray, rate_hz: int) -> np.ndarray:
    """What a monitor at `rate_hz` would record behind the drain."""
    factor = FINE_HZ // rate_hz
    fine = signal.resample_poly(icp - icp[0], factor, 1, window=("kaiser", 10)) + icp[0]
    return noisy(through(modes, fine)[::factor])


def write(path: Path, rate_hz: float, **columns: np.ndarray) -> Path:
    table = pd.DataFrame(columns)
    table.insert(0, "time_s", (np.arange(len(table)) / rate_hz).round(6).astype(str))
    table.to_csv(path, index=False, float_format="%.4f")
    return path


def identify(kind: str, test: Path, *options: object) -> dict[str, Any]:
    """The profile, which is also left beside the test."""
    cli("evd", "identify", kind, test, "--out", test.with_suffix(".json"), *options)
    return json.loads(test.with_suffix(".json").read_text())


def one_step(rate_hz: int) -> np.ndarray:
    return np.where(np.arange(4 * rate_hz) < rate_hz, 15.0, 10.0)


def small_pulses() -> np.ndarray:
    """10 min at 100 Hz of real ICP with pulses of 1 mmHg, its few missing samples filled in."""
    with h5py.File(recording("icp/tbi-hour.hdf5")) as file:
        icp = pd.Series(file["waves/icp"][:60000])
    return icp.where(icp > -999).interpolate(limit_direction="both").to_numpy(dtype=float)
