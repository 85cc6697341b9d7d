"""Real ICP is distorted by SciPy in the time domain; Monro must undo it in the frequency domain."""
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import ROOT, Scorecard, cli_table, recording
from scipy import signal

RATE_HZ = 125
OVERSAMPLING = 8


def distort(icp: np.ndarray) -> np.ndarray:
    denominator = json.loads((ROOT / "resources/evd/step-6.json").read_text())["denominator"]
    drain = signal.bilinear_zpk(*signal.tf2zpk(denominator[-1], denominator),
                                RATE_HZ * OVERSAMPLING)
    fine = signal.resample_poly(icp - icp[0], OVERSAMPLING, 1, window=("kaiser", 10))
    passed = signal.sosfilt(signal.zpk2sos(*drain), fine)[::OVERSAMPLING] + icp[0]
    return passed + np.random.default_rng(1).normal(0, 0.05, len(icp))


def fit_percent(truth: np.ndarray, estimate: np.ndarray) -> float:
    high_pass = signal.butter(4, 0.5, "highpass", fs=RATE_HZ, output="sos")
    pulse, estimated = (signal.sosfiltfilt(high_pass, wave) for wave in (truth, estimate))
    return float(100 * (1 - np.linalg.norm(pulse - estimated) / np.linalg.norm(pulse)))


def main() -> int:
    icp = pd.read_csv(recording("icp/surge-abp-icp.csv")).icp_mmHg.to_numpy()[:600 * RATE_HZ]
    measured = distort(icp)
    card = Scorecard()
    card.about("Drain: fit without correction, %", fit_percent(icp, measured), "-137")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "drain.csv"
        table = pd.DataFrame({"time_s": np.arange(len(icp)) / RATE_HZ, "icp": measured})
        table.to_csv(path, index=False, float_format="%.4f")
        for method, target, stated in (("band", 90, "94.9"), ("wiener", 95, "95.6")):
            corrected = cli_table("evd", "correct", path, "--evd", "step-6", "--out", "-",
                                  "--method", method).icp.to_numpy()
            card.at_least(f"Drain: fit after {method}, %", fit_percent(icp, corrected), target,
                          stated)
            card.at_most(f"Drain: shift of mean ICP by {method}, mmHg",
                         abs(corrected.mean() - icp.mean()), 0.01)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
