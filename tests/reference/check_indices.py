"""The indices against NumPy, on a made patient whose every beat is known."""
import sys
import tempfile
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd
from harness import Scorecard, cli_table
from scipy.signal import periodogram

Array = npt.NDArray[np.float64]
RATE_HZ = 100
BEAT_HZ = 1.2
TIME_S = np.arange(1500 * RATE_HZ) / RATE_HZ
SECOND_HARMONIC = 0.3
ANGLE = 2 * np.pi * BEAT_HZ * TIME_S
PULSE = np.sin(ANGLE) + SECOND_HARMONIC * np.sin(2 * ANGLE)


def slow_wave(seed: int) -> Array:
    random = np.random.default_rng(seed)
    return np.asarray(sum(np.sin(2 * np.pi * (TIME_S / period_s + random.random()))
                          for period_s in random.uniform(60, 180, 4)) / 2)


def per_block(values: Array, seconds: int = 10) -> pd.Series:
    means = values.reshape(-1, seconds * RATE_HZ).mean(axis=1)
    return pd.Series(means, index=seconds * np.arange(1, len(means) + 1))


def band_amplitude(icp: Array, seconds: int, low_hz: float, high_hz: float) -> pd.Series:
    amplitudes = {}
    for end_s in range(600, 1500, 50):
        window = icp[(end_s - seconds) * RATE_HZ:end_s * RATE_HZ].reshape(-1, 5).mean(axis=1)
        hertz, density = periodogram(window, RATE_HZ / 5, "hann", nfft=16 * len(window))
        amplitudes[end_s] = np.sqrt(2 * density[(hertz >= low_hz) & (hertz < high_hz)].sum()
                                    * hertz[1])
    return pd.Series(amplitudes)


def main() -> int:
    shared = slow_wave(0)
    means = {"abp": 90 + 5 * shared, "icp": 15 + shared + 1.5 * slow_wave(1),
             "cbfv": 60 + 2 * shared + 3 * slow_wave(2), "cbfv_2": 50 - shared + 3 * slow_wave(3)}
    heights = {"abp": 20 + slow_wave(4), "icp": 2 + 0.1 * shared + 0.15 * slow_wave(5),
               "cbfv": 18 + 1.5 * slow_wave(6), "cbfv_2": 15 + 1.5 * slow_wave(7)}
    waves = {name: means[name] + heights[name] * PULSE for name in means}
    waves["icp"] += 0.2 * np.sin(2 * np.pi * 0.3 * TIME_S)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "made.csv"
        pd.DataFrame(waves).to_csv(path, index=False, float_format="%.3f")
        ours = cli_table("analyze", path, "--rate", RATE_HZ, "--map", "cbfv=cbfv",
                         "--map", "cbfv_2=cbfv", "--trends", "-").set_index("time_s")

    abp, icp, amp = per_block(means["abp"]), per_block(means["icp"]), per_block(heights["icp"])
    pairs = {"prx": (abp, icp), "rap": (icp, amp), "pax": (abp, amp), "rac": (abp - icp, amp)}
    last_6_s = pd.Series(heights["icp"].reshape(-1, 10 * RATE_HZ)[:, 4 * RATE_HZ:].mean(axis=1),
                         index=abp.index)
    sizes = {"amp": amp, "mwa": np.ptp(PULSE) * last_6_s,
             "slow_amp": band_amplitude(waves["icp"], 600, 0.005, 0.05),
             "resp_amp": band_amplitude(waves["icp"], 60, 0.13, 0.55), "resp_rate": 0 * abp + 18}
    for side in ("", "_2"):
        flow, height = per_block(means["cbfv" + side]), per_block(heights["cbfv" + side])
        systolic, diastolic = flow + PULSE.max() * height, flow + PULSE.min() * height
        for index, velocity in (("mx", flow), ("sx", systolic), ("dx", diastolic)):
            pairs[index + side] = (velocity, abp - icp)
            pairs[index + "a" + side] = (velocity, abp)
        volume, push = height / (2 * np.pi * BEAT_HZ), per_block(heights["abp"])
        doppler = {"cbfv_sys": systolic, "cbfv_dia": diastolic, "pi": (systolic - diastolic) / flow,
                   "cvr": abp / flow, "ca": volume / push, "ci": volume / amp,
                   "tau": volume / push * abp / flow}
        sizes.update({name + side: values for name, values in doppler.items()})
        # CrCP passes through 0, so its distance from ABP is compared.
        ours["crcp" + side] = ours.abp - ours["crcp" + side]
        sizes["crcp" + side] = flow * push / height
    correlations = {name: x.rolling(30).corr(y).dropna() for name, (x, y) in pairs.items()}
    correlations["lprx"] = per_block(means["abp"], 60).rolling(20).corr(
        per_block(means["icp"], 60)).dropna()

    errors = pd.Series({name: (ours[name][values.index] - values).abs().max(skipna=False)
                        for name, values in correlations.items()})
    shares = pd.Series({name: (ours[name][values.index] / values - 1).iloc[6:].abs().max(
        skipna=False) for name, values in sizes.items()})
    card = Scorecard()
    card.at_most("PRx, RAP, PAx, RAC, L-PRx and 12 of the Mx family: largest error",
                 errors.max(skipna=False), 0.05, "0.04")
    card.at_most("AMP, MWA, slow and respiratory waves, 16 Doppler indices: largest error, %",
                 100 * shares.max(skipna=False), 5, "2.6")
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
