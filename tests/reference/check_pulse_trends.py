"""P2/P1 as a trend: on real recordings, and on real pulses that are shaken, clipped or noisy."""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from drain_rigs import write
from harness import ROOT, Scorecard, cli_table, recording
from scipy.signal import resample_poly

sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "dsp" / "pulse" / "training"))
from pulse_changes import Labelled, changed, load  # type: ignore[import]  # noqa: E402

RATE_HZ = 125
TIME_S = np.arange(180 * RATE_HZ) / RATE_HZ
FOLDER = tempfile.TemporaryDirectory()


def trends_of(path: Path) -> pd.DataFrame:
    return cli_table("analyze", path, "--trends", "-").set_index("time_s")


def analysed(icp: np.ndarray, rate_hz: int = RATE_HZ) -> pd.DataFrame:
    return trends_of(write(Path(FOLDER.name) / "icp.csv", rate_hz, icp=icp))


def switches(values: pd.Series) -> int:
    return int(values.notna().astype(int).diff().abs().sum())


def real_recordings(card: Scorecard) -> None:
    surge = recording("icp/surge-abp-icp.csv")
    notes = cli_table("analyze", surge, "--notes", "-").query("trend == 'p2p1'")
    trends = trends_of(surge)
    said = notes.set_index("time_s").note.reindex(trends.index, method="ffill")
    card.at_most("Two humps: blocks with P2/P1", trends.p2p1.count(), 0)
    card.at_least("Two humps, before the surge: 'two peaks' and class 1, %",
                  100 * ((said == "two peaks") & (trends.shape_class == 1)).loc[:890].mean(), 100)
    trends = trends_of(recording("icp/charis-10.csv"))
    card.at_most("Triangle: blocks with P2/P1", trends.p2p1.count(), 0)
    card.at_least("Triangle: class 4, %", 100 * (trends.shape_class == 4).mean(), 95, "99")
    trends = trends_of(recording("icp/tbi-hour.hdf5"))
    card.at_most("A dome of 1 mmHg: blocks with P2/P1", trends.p2p1.count(), 0)
    card.at_least("A dome of 1 mmHg: class 4, %", 100 * (trends.shape_class == 4).mean(), 70, "75")

    icp = pd.read_csv(recording("icp/composite-icp.csv")).icp_mmHg.to_numpy()[:640 * RATE_HZ]
    own = analysed(icp)
    card.at_least("Three peaks: with P2/P1, %", 100 * own.p2p1.loc[230:600].notna().mean(), 100)
    for rate_hz in (50, 100, 250):
        other = analysed(resample_poly(icp, rate_hz, RATE_HZ, padtype="line"), rate_hz)
        card.at_least(f"The same at {rate_hz} Hz: within 0.05 of that, %",
                      100 * ((other.p2p1 - own.p2p1).abs() < 0.05).loc[230:600].mean(), 100)
        # The first of the 3 blocks is cut for under 75 ms a beat.
        card.known_miss(f"Its last 30 s, cut at 45 mmHg, at {rate_hz} Hz: blocks that clip",
                        ((other.icp_clipped > 0) & other.p2p1.isna()).loc[620:].sum(), 3, 2)
        card.at_most("That first block: P2/P1 less that of the block before",
                     np.nan_to_num(abs(other.p2p1[620] - other.p2p1[610])), 0.05)


def patient(pulse: Labelled, random: np.random.Generator, per_minute: float) -> np.ndarray:
    """The pulse, 5 mmHg high, with breathing and a slightly uneven heart."""
    row = changed(pulse, random, per_minute).row
    row = row[int(np.argmin(row[:60])):]
    row = row - np.linspace(row[0], row[-1], len(row))
    onsets = np.cumsum(60 / per_minute * random.normal(1, 0.015, 500)) - 2
    phase = np.interp(TIME_S, onsets, np.arange(len(onsets))) % 1
    wave = np.interp(phase, np.linspace(0, 1, len(row)), 5 * row / row.max())
    breath = 0.5 * np.sin(2 * np.pi * 0.25 * TIME_S)
    return np.asarray(13 + wave + breath + random.normal(0, 0.03, len(wave)))


def made_patients(card: Scorecard) -> None:
    random = np.random.default_rng(0)
    runs = []
    for pulse in {each.subject: each for each in load(recording("pulses"))}.values():
        icp = patient(pulse, random, random.uniform(60, 110))
        fast = analysed(patient(pulse, random, random.uniform(115, 160)))
        shake = random.uniform(0.15, 1.2) * np.sin(2 * np.pi * random.uniform(3.5, 12) * TIME_S)
        clean = analysed(icp)
        cut, nicked = (analysed(resample_poly(icp.clip(max=np.percentile(icp, kept)), 4, 5), 100)
                       for kept in (85, 97))
        runs.append(pd.DataFrame({
            "clean": clean.p2p1, "shaken": analysed(icp + shake).p2p1, "cut": cut.p2p1,
            "nicked": nicked.p2p1, "fast": fast.p2p1,
            "noisy": analysed((icp + random.normal(0, 0.3, len(icp))).round(1)).p2p1,
            "clean_clips": clean.icp_clipped > 0, "cut_clips": cut.icp_clipped > 0}).loc[30:])
    blocks = pd.concat(runs)
    for name, least, stated in (("clean", 95, "98"), ("fast", 85, "88"), ("noisy", 83, "85")):
        card.at_least(f"{name}: with P2/P1, %", 100 * blocks[name].notna().mean(), least, stated)
    card.at_most("Clean: taken for clipped, %", 100 * blocks.clean_clips.mean(), 0)
    card.at_least("Cut and resampled: marked as clipped, %", 100 * blocks.cut_clips.mean(), 98,
                  "99")
    for name, most, stated in (("shaken", 3, "0"), ("cut", 1, "0"), ("nicked", 60, "36")):
        card.at_most(f"{name}: with P2/P1, %", 100 * blocks[name].notna().mean(), most, stated)
    for name in ("noisy", "shaken", "cut", "nicked"):
        card.at_most(f"{name}: given and over 0.1 from the clean value, % of blocks",
                     100 * ((blocks[name] - blocks.clean).abs() > 0.1).mean(), 0)
    for name, most in (("clean", 0), ("noisy", 3)):
        card.at_most(f"{name}: most times that one patient's value comes or goes",
                     max(switches(run[name]) for run in runs), most)
        card.at_most(f"{name}: steps of over 0.1 between blocks, %",
                     100 * np.mean([(run[name].diff().abs() > 0.1).mean() for run in runs]), 1)


def main() -> int:
    card = Scorecard()
    real_recordings(card)
    made_patients(card)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
