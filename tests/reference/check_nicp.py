"""ICP from PPG on the simulated phantom: features against SciPy, regression against scikit-learn.

How the phantom's PPG depends on ICP is our own assumption, so no error here is one in patients.
"""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Scorecard, cli, cli_table
from scipy.signal import butter, find_peaks, peak_widths, sosfiltfilt
from sklearn.cross_decomposition import PLSRegression

RATE_HZ = 125


def beat_features(ppg: pd.Series) -> pd.DataFrame:
    wave = sosfiltfilt(butter(5, (0.5, 7), "bandpass", fs=RATE_HZ, output="sos"), ppg)
    valleys = find_peaks(-wave, distance=RATE_HZ // 2)[0]
    starts, ends = valleys[:-1], valleys[1:]
    peaks = np.array([a + wave[a:b].argmax() for a, b in zip(starts, ends)])
    heights = wave[peaks] - wave[starts]
    widths, _, middles, _ = peak_widths(wave, peaks, 0.5, (heights, starts, ends))
    before, after = (np.interp(middles + side * 0.02 * RATE_HZ, np.arange(len(wave)), wave)
                     for side in (-1, 1))
    return pd.DataFrame({"ppg_amplitude": heights, "ppg_width": widths / RATE_HZ,
                         "ppg_rise": (peaks - starts) / RATE_HZ,
                         "ppg_decay": (ends - peaks) / RATE_HZ,
                         "ppg_upslope": (after - before) / 0.04}, index=starts / RATE_HZ)


def check_features(card: Scorecard, folder: Path) -> None:
    time_s = np.arange(120 * RATE_HZ) / RATE_HZ
    phase = (1.2 * time_s + np.sin(time_s / 9)) % 1
    ppg = (1 + 0.2 * np.sin(time_s / 13)) * np.sin(np.pi * phase ** 0.6) ** 2
    table = pd.DataFrame({"time_s": time_s, "ppg": ppg + 0.3 * np.sin(1.3 * time_s)})
    table.to_csv(folder / "ppg.csv", index=False)
    ours = cli_table("analyze", folder / "ppg.csv", "--trends", "-").set_index("time_s")[2:-1]
    beats = beat_features(table.ppg)
    expected = pd.DataFrame([beats.loc[end - 15:end].mean() for end in ours.index], ours.index)
    card.at_most("PPG features: largest difference from SciPy, %",
                 100 * (ours[expected.columns] / expected - 1).abs().to_numpy().max(), 2, "0.7")


def main() -> int:
    card = Scorecard()
    with tempfile.TemporaryDirectory() as folder:
        check_features(card, Path(folder))
        session, model, table = (Path(folder) / name
                                 for name in ("phantom.monro", "model.json", "windows.csv"))
        cli("record", "--source", "simulator:phantom", "--session", session, "--duration", 1410,
            "--speed", "max")
        largest = 0.0
        for components, split in ((1, "blocks"), (5, "blocks"), (3, "paper"), (3, "blocks")):
            score = cli_table("nicp", "train", session, "--out", model, "--windows", table,
                              "--components", components, "--split", split).iloc[0]
            windows = pd.read_csv(table).set_index("time_s")
            features, held = windows.filter(like="ppg_"), windows.held_out == 1
            theirs = PLSRegression(components).fit(features[~held], windows.icp[~held]).predict(
                features).ravel()
            errors = (theirs - windows.icp)[held]
            largest = max(largest, (windows.icp_estimate - theirs).abs().max(),
                          abs(score.rmse - np.sqrt((errors ** 2).mean())),
                          abs(score.upper_limit - errors.mean() - 1.96 * errors.std()),
                          abs(score.r - np.corrcoef(theirs[held], windows.icp[held])[0, 1]))
        applied = cli_table("nicp", "apply", session, "--model", model).set_index("time_s")
    largest = max(largest, (applied.icp_estimate - windows.icp_estimate).abs().max())
    card.at_most("PPG regression and its scores: largest difference from scikit-learn",
                 largest, 1e-4)
    card.at_least("Simulated phantom, held-out blocks: r", score.r, 0.99)
    card.at_most("The same: RMSE, mmHg", score.rmse, 3.12, "0.78")
    card.about("The same: RMSE of a constant, mmHg", score.constant_rmse, "7.9")
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
