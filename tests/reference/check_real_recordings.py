"""Trends of real recordings, against clintools and NumPy."""
import sys

import h5py
import numpy as np
import pandas as pd
from harness import Scorecard, cli_table, recording


def check_prx(card: Scorecard) -> None:
    for name, suffix in (("tbi-hour", "hdf5"), ("surge-abp-icp", "csv")):
        ours = cli_table("analyze", recording(f"icp/{name}.{suffix}"), "--keep-artefacts",
                         "--trends", "-").set_index("time_s").prx
        theirs = pd.read_csv(recording(f"icp/{name}-prx.csv")).set_index("time_s").prx
        card.at_most(f"PRx of {name}: largest difference from clintools",
                     (ours[theirs.index] - theirs).abs().max(skipna=False), 0.001, "0.000005")


def check_against_numpy(card: Scorecard) -> None:
    path = recording("icp/tbi-hour.hdf5")
    with h5py.File(path) as hour:
        abp, icp = (hour[f"waves/{name}"][:].reshape(-1, 1000) for name in ("art", "icp"))
    window, hertz = np.hanning(1000), np.fft.rfftfreq(16384, 0.01)
    abp_spectra, icp_spectra = (
        np.abs(np.fft.rfft(np.nan_to_num(wave - np.nanmean(wave, 1)[:, None]) * window, 16384))
        for wave in (abp, icp))
    rate_hz = hertz[np.argmax(abp_spectra * ((hertz > 0.66) & (hertz < 3)), axis=1)]
    near = np.abs(hertz - rate_hz[:, None]) < 0.1
    amp = pd.Series(2 * (icp_spectra * near).max(axis=1) / window.sum())
    rap = amp.rolling(30).corr(pd.Series(np.nanmean(icp, 1)))
    ours = cli_table("analyze", path, "--keep-artefacts", "--trends", "-")
    card.at_most("RAP: median difference from NumPy", (ours.rap - rap).abs().median(), 0.1, "0.005")
    card.at_most("Heart rate: the same, /min", (ours.hr - 60 * rate_hz).abs().median(), 2, "0.16")
    card.at_most("AMP: the same, %", 100 * (ours.amp / amp - 1).abs().median(), 10, "0.06")
    card.at_least("Blocks of that hour with heart rate and AMP, %",
                  100 * ours[["hr", "amp"]].notna().all(axis=1).mean(), 90)


def check_maud(card: Scorecard) -> None:
    ours = cli_table("analyze", recording("tcd/healthy.CSV"), "--trends", "-")
    for column, side, expected in (("cabv_maud", "left", 0.089), ("cabv_maud_2", "right", 0.112)):
        card.at_most(f"mAUD, {side}: difference from NumPy's {expected}, %",
                     100 * abs(ours[column].mean() / expected - 1), 15)


def main() -> int:
    card = Scorecard()
    for check in (check_prx, check_against_numpy, check_maud):
        check(card)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
