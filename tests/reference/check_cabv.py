"""All 27 CaBV parameters of a healthy subject against SciPy, which finds its own pulses."""
import sys

import numpy as np
import numpy.typing as npt
import pandas as pd
from harness import Scorecard, cli_table, recording
from scipy.interpolate import CubicSpline
from scipy.ndimage import uniform_filter1d
from scipy.signal import cheby1, find_peaks, sosfiltfilt

Array = npt.NDArray[np.float64]
PHASE = np.linspace(0, 1, 200)


def parameters(volume: Array) -> list[float]:
    pulse = np.interp(PHASE, np.linspace(0, 1, len(volume)), volume)
    pulse -= np.linspace(pulse[0], pulse[-1], len(pulse))
    apex = PHASE[pulse.argmax()]
    gap = pulse / pulse.max() - np.interp(PHASE, [0, apex, 1], [0, 1, 0])
    up, down, rising = gap > 1e-9, gap < -1e-9, PHASE < apex
    found: list[float] = []
    for region in (rising & up, rising & down, ~rising & up, ~rising & down, up, down, up | down):
        sizes = abs(gap[region]) if region.any() else np.zeros(1)
        found += [sizes.mean(), sizes.max(), sizes.sum() / 199]
    for side, duration in ((rising, apex), (~rising, 1 - apex)):
        sizes = abs(gap[side & (up | down)])
        found += [sizes.mean(), sizes.sum() / 199, duration]
    return found


def expected_means(cbfv: Array) -> Array:
    times = np.arange(len(cbfv)) / 100
    flow = sosfiltfilt(cheby1(8, 0.05, 12, fs=200, output="sos"),
                       CubicSpline(times, cbfv)(np.arange(0, times[-1], 0.005)))
    volume = np.cumsum(flow - uniform_filter1d(flow, 700)) / 200
    feet = find_peaks(-volume, distance=100, prominence=1)[0]
    return np.asarray(np.mean([parameters(volume[a:b + 1]) for a, b in zip(feet, feet[1:])], 0))


def main() -> int:
    path = recording("tcd/healthy.CSV")
    waves = pd.read_csv(path, sep=";", skiprows=3, header=None)
    ours = cli_table("cabv", path).set_index("measure")
    card = Scorecard()
    for side, (name, dropped) in enumerate((("left", "1.2"), ("right", "0.9"))):
        column = ours.iloc[:, side]
        differences = column.filter(like="cabv_") - expected_means(waves[side].to_numpy())
        card.at_most(f"CaBV, {name}: largest difference of the 27 means from SciPy",
                     differences.abs().max(skipna=False), 0.01, "0.002")
        card.at_most(f"CaBV, {name}: pulses dropped, %",
                     100 * column.dropped / (column.dropped + column.pulses), 15, dropped)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
