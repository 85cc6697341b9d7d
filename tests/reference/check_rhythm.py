"""AMP in uneven rhythms, and heart rate where it is hard to count."""
import sys
import tempfile
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd
from harness import Scorecard, cli_table, recording

Array = npt.NDArray[np.float64]
RATE = 125
TIME = np.arange(120 * RATE) / RATE
RANDOM = np.random.default_rng(0)


def real_pulses() -> list[Array]:
    """Eight of the MOCAIP library, at 400 Hz, from foot to foot and 4 mmHg high."""
    rows = recording("pulses/pulses.csv").read_text().split()
    onsets = pd.read_csv(recording("pulses/labels.csv")).onset_ms
    pulses = [np.array(rows[i].split(","), float)[int(0.4 * onsets[i]):]
              for i in range(5, 995, 125)]
    level = [pulse - np.linspace(pulse[0], pulse[-1], len(pulse)) for pulse in pulses]
    return [4 * pulse / pulse.max() for pulse in level]


def trends_with(pulse: Array, intervals: Array, with_abp: bool) -> pd.DataFrame:
    """Systole keeps its length as far as it can, and diastole takes up the rest of each beat."""
    onsets = np.r_[0, np.cumsum(np.resize(intervals, 2000))]
    beat = np.searchsorted(onsets, TIME, "right") - 1
    since, length = TIME - onsets[beat], np.diff(onsets)[beat]
    systole = np.minimum(0.4, 0.7 * length)
    phase = np.where(since < systole, 0.5 * since / systole,
                     0.5 + 0.5 * (since - systole) / (length - systole))
    waves = {"icp": 12 + np.interp(phase, np.linspace(0, 1, len(pulse)), pulse)
             + 0.5 * np.sin(2 * np.pi * 0.27 * TIME) + RANDOM.normal(0, 0.05, len(TIME))}
    if with_abp:
        waves["abp"] = np.roll(70 + 45 * phase / 0.15 * np.exp(1 - phase / 0.15), 30)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "made.csv"
        pd.DataFrame(waves).to_csv(path, index=False, float_format="%.3f")
        return cli_table("analyze", path, "--rate", RATE, "--trends", "-").iloc[1:-1]


def check_amp(card: Scorecard) -> None:
    for name, intervals, median, high in (
            ("bigeminy", np.array([0.5, 1.1]), "3.5", "13"),
            ("fibrillation", RANDOM.uniform(0.45, 1.15, 200), "3.3", "9.0"),
            ("one early beat in six", np.array([0.8, 0.8, 0.8, 0.8, 0.5, 1.1]), "1.6", "4.6")):
        ratios = pd.concat(
            trends_with(pulse, intervals, with_abp).amp
            / (2 * abs(np.fft.rfft(pulse)[1]) / len(pulse))
            for pulse in real_pulses() for with_abp in (False, True))
        errors = 100 * (ratios - 1).abs()
        card.at_most(f"AMP in {name}: median error, %", errors.median(), 4, median)
        card.at_most("95th percentile, %", errors.quantile(0.95), 14, high)
        card.at_least("Values given, %", 100 * ratios.notna().mean(), 95, "100")


def check_rate(card: Scorecard) -> None:
    rates = [trends_with(pulse, np.array([60 / bpm]), with_abp).hr / bpm
             for bpm in (330, 420, 600) for pulse in real_pulses() for with_abp in (False, True)]
    card.at_most("Blocks with a wrong rate at 330 to 600 a minute",
                 ((pd.concat(rates) - 1).abs() > 0.05).sum(), 0)
    rate = cli_table("analyze", recording("icp/tbi-hour.hdf5"), "--trends", "-").hr
    around = rate.rolling(7, center=True, min_periods=1).median()
    card.at_most("Heart rate of the labelled hour: furthest from its minute's median, %",
                 100 * (rate / around - 1).abs().max(), 7, "3.5")
    card.at_least("Values given, %", 100 * rate.notna().mean(), 95, "96")
    notes = cli_table("analyze", recording("icp/tbi-hour.hdf5"), "--notes", "-")
    card.at_most("Times that it is doubted",
                 (notes.query("trend == 'hr'").note == "low confidence").sum(), 0)


def main() -> int:
    card = Scorecard()
    check_amp(card)
    check_rate(card)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
