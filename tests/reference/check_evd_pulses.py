"""From one noisy step to corrected pulses: real ICP through rigs that Monro must identify."""
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from drain_rigs import (FINE_HZ, RIGS, Modes, distort, identify, noisy, one_step, small_pulses,
                        through, write)
from harness import Scorecard, cli_table, recording
from scipy import signal

TARGETS = {"P2/P1": 0.03, "peak to peak, %": 3, "AMP, %": 1, "RAP": 0.01, "mean, mmHg": 0.01,
           "blocks that lost P2/P1, %": 5}
# Before and after correction, in the order of TARGETS.
STATED = {"10 min of real ICP": [("", ""), ("98", "2.99"), ("128", "0.4")],
          "5 min of real ICP with three peaks": [("0.41", "0.007"), ("75", "0.8"), ("73", "0.1")],
          "pulses of 1 mmHg": [("", ""), ("27", "1.0"), ("10", "0.5"), ("0.071", "")],
          "made pulses at 60 a minute": [("0.39", "0.009"), ("45", "0.5"), ("5", "0.1")],
          "made pulses at 150 a minute": [("", ""), ("69", "2.5"), ("41", "0.1")]}


def averaged_peak_to_peak(wave: np.ndarray, beats: np.ndarray) -> float:
    half = int(np.median(np.diff(beats))) // 2
    return float(np.ptp(np.mean([wave[beat - half:beat + half] for beat in beats], axis=0)))


def find_beats(icp: np.ndarray, rate_hz: int) -> np.ndarray:
    pulse = signal.sosfiltfilt(signal.butter(2, [0.7, 5], "band", fs=rate_hz, output="sos"), icp)
    slope = np.gradient(pulse)
    return signal.find_peaks(slope, distance=0.33 * rate_hz, height=1.2 * slope.std())[0][3:-3]


def made_pulses(per_minute: int) -> np.ndarray:
    """6 min at 125 Hz of three-peaked pulses, whose height follows a slow wave of the mean."""
    time_s = np.arange(360 * 125) / 125
    period_s = 60 / per_minute
    since = [(time_s % period_s + back * period_s) / np.sqrt(min(1, period_s)) for back in (0, 1)]
    pulse = sum(height * np.exp(-((each - at) / width) ** 2 / 2) for each in since
                for height, at, width in ((0.8, 0.14, 0.04), (0.75, 0.26, 0.055),
                                          (0.5, 0.41, 0.07), (0.2, 0.55, 0.15)))
    slow = np.sin(2 * np.pi * time_s / 70)
    return 15 + 2 * slow + 4 * (1 + 0.15 * slow) * pulse


def errors(folder: Path, icp: np.ndarray, rate_hz: int,
           rigs: list[tuple[Modes, Path]]) -> pd.DataFrame:
    """A row for each rig, with and without correction."""
    truth = cli_table("analyze", write(folder / "icp.csv", rate_hz, icp=icp), "--trends", "-")
    beats = find_beats(icp, rate_hz)
    rows = []
    for rig, profile in rigs:
        measured = distort(rig, icp, rate_hz)
        path = write(folder / "drain.csv", rate_hz, icp=measured)
        corrected = cli_table("evd", "correct", path, "--evd", profile, "--out", "-").icp.to_numpy()
        for state, wave, options in (("uncorrected", measured, ()),
                                     ("corrected", corrected, ("--evd", profile))):
            trends = cli_table("analyze", path, "--trends", "-", *options)
            height = averaged_peak_to_peak(wave, beats) / averaged_peak_to_peak(icp, beats)
            rows.append({"state": state,
                         "P2/P1": (trends.p2p1 - truth.p2p1).abs().median(),
                         "peak to peak, %": 100 * abs(height - 1),
                         "AMP, %": 100 * (trends.amp / truth.amp - 1).abs().median(),
                         "RAP": (trends.rap - truth.rap).abs().median(),
                         "mean, mmHg": abs(wave.mean() - icp.mean()),
                         "blocks that lost P2/P1, %":
                         100 * (trends.p2p1.isna() & truth.p2p1.notna()).mean()})
    return pd.DataFrame(rows)


def score(card: Scorecard, title: str, table: pd.DataFrame, known_misses: dict[str, float],
          has_p2p1: bool = True) -> None:
    """A known miss is held at its present level."""
    worst = table.groupby("state").max()
    card.at_least(f"Drain, {title}, uncorrected: worst error of peak to peak, %",
                  worst["peak to peak, %"]["uncorrected"], 25)
    stated = dict(zip(TARGETS, STATED.get(title, []))) | {"mean, mmHg": ("", "0.0011")}
    for measure, target in TARGETS.items():
        before, after = stated.get(measure, ("", ""))
        if before:
            card.about(f"Drain, {title}, uncorrected: worst error of {measure}",
                       worst[measure]["uncorrected"], before)
        name = f"Drain, {title}, corrected: worst error of {measure}"
        if measure in known_misses:
            card.known_miss(name, worst[measure]["corrected"], target, known_misses[measure])
        elif has_p2p1 or "P2/P1" not in measure:
            card.at_most(name, worst[measure]["corrected"], target, after)


def main() -> int:
    warnings.filterwarnings("ignore", "Mean of empty slice")
    surge = pd.read_csv(recording("icp/surge-abp-icp.csv")).icp_mmHg.to_numpy()[:600 * 125]
    peaked = pd.read_csv(recording("icp/composite-icp.csv")).icp_mmHg.to_numpy()[20000:60000]
    card = Scorecard()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        step = one_step(FINE_HZ)
        profiles = []
        for number, rig in enumerate(RIGS):
            test = write(folder / f"step-{number}.csv", FINE_HZ, p_in=noisy(step),
                         p_out=noisy(through(rig, step)))
            identify("--step", test)
            profiles.append((rig, test.with_suffix(".json")))
        score(card, "10 min of real ICP", errors(folder, surge, 125, profiles), {}, has_p2p1=False)
        score(card, "5 min of real ICP with three peaks", errors(folder, peaked, 125, profiles), {})
        score(card, "pulses of 1 mmHg", errors(folder, small_pulses(), 100, profiles),
              {"RAP": 0.0365}, has_p2p1=False)
        for per_minute in range(30, 151, 30):
            # A known miss: P2/P1 at 150 a minute.
            score(card, f"made pulses at {per_minute} a minute",
                  errors(folder, made_pulses(per_minute), 125, profiles[2:3]),
                  {"P2/P1": 0.043} if per_minute == 150 else {})

        found = [identify("--pair", write(folder / "pair.csv", 125, p_in=noisy(surge),
                                          p_out=distort(rig, surge, 125))) for rig in RIGS]
        card.at_most("Drain from a pair of real pulses: worst first mode, %", max(
            100 * abs(each["natural_hz"][0] / rig[0][0] - 1) for each, rig in zip(found, RIGS)), 2)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
