"""Simulated clampings, real rises of ICP, and a real record with a turned stopcock."""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from drain_rigs import noisy, through, write
from harness import Scorecard, cli, cli_table, recording
from scipy import signal

RATE_HZ = 50
CLAMPS_S = (25, 60, 180, 420, 900, 1500)
OPEN_S = 200
# Model-labelled: where the stopcock was turned away, and where the waves are the patient's.
JUMPS_S = [(14880, 15014), (17480, 17580), (19782, 19904), (20570, 20673),
           (23135, 23209), (42150, 42432)]
OWN_WAVES_S = (21800, 22300)


def clamped(rng: np.random.Generator, pulse: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """A wave that begins open, the edges of its clamps, and the ICP at which they would rest."""
    edges_s = np.cumsum([span for length in rng.permutation(CLAMPS_S) for span in (OPEN_S, length)])
    time_s = np.arange((edges_s[-1] + OPEN_S) * RATE_HZ) / RATE_HZ
    passed = np.searchsorted(edges_s, time_s, "right")
    since_s = time_s - np.r_[0, edges_s][passed]
    chamber, rest, p0 = rng.uniform(8, 12), rng.uniform(15, 30), rng.uniform(0, 5)
    per_s = rng.uniform(0.1, 0.3) * (rest - p0) / rng.uniform(6, 15) / 60
    mean = p0 + (rest - p0) / (1 + (rest - chamber) / (chamber - p0) * np.exp(-per_s * since_s))
    if rng.random() < 1 / 3:  # A straight climb that stops, which the fit's curves do not include.
        mean = chamber + (rest - chamber) * np.minimum(1, per_s * since_s / 3)
    band = signal.butter(2, (0.008, 0.04), "band", fs=RATE_HZ, output="sos")
    slow = signal.sosfilt(band, rng.normal(size=len(time_s)))
    waves = rng.uniform(0.3, 1.2) * slow / slow.std() + np.resize(pulse, len(time_s))
    opened = chamber + 0.4 * through([(rng.uniform(0.5, 0.9), 0.7)], waves, RATE_HZ)
    return noisy(np.where(passed % 2 == 1, mean + waves, opened)), edges_s.reshape(-1, 2), rest


def check_readings(card: Scorecard, folder: Path, patients: int) -> None:
    table = pd.read_csv(recording("icp/charis-10.csv"))
    real = table.filter(regex="(?i)icp").to_numpy()[:120 * RATE_HZ, 0]
    pulse = signal.sosfiltfilt(signal.butter(2, 0.15, "high", fs=RATE_HZ, output="sos"), real)
    rng = np.random.default_rng(15)
    tables, wrong = [], 0
    for _ in range(patients):
        wave, edges_s, rest = clamped(rng, rng.uniform(0.3, 1) * pulse)
        found = cli_table("evd", "clamps", write(folder / "drain.csv", RATE_HZ, evd=wave),
                          "--map", "evd=icp")
        if len(found) == len(edges_s):
            late_s = np.abs(found[["start_s", "end_s"]].to_numpy() - edges_s).max(axis=1)
            tables.append(found.assign(rest=rest, late_s=late_s, true_s=np.diff(edges_s).ravel()))
        else:
            wrong += 1
    clamps = pd.concat(tables)
    settled = clamps[clamps.settled == 1]
    inside = (clamps.heading_low <= clamps.rest) & ~(clamps.heading_high < clamps.rest)
    card.at_most("Patients with a clamp missed or invented", wrong, 0)
    card.at_most(f"Worst edge of {len(clamps)} clamps, s", clamps.late_s.max(), 15, "1")
    card.at_most(f"Worst ICP of {len(settled)} settled ones, mmHg",
                 (settled.icp - settled.rest).abs().max(), 2, "1.3")
    card.at_least("Intervals that hold the resting ICP, %", 100 * inside.mean(), 90, "100")
    card.at_least("Clamps of 25 min that settle, %",
                  100 * clamps.settled[clamps.true_s == 1500].mean(), 75)


def check_real_record(card: Scorecard) -> None:
    path = recording("icp/drain-means-28h.csv")
    runs = {}
    for name, options, dose, alarms in (("probe", ("--set", "evd.channel=no"), "4.56", 19),
                                        ("found", (), "0.71", 11)):
        trends = cli_table("analyze", path, "--trends", "-", *options).set_index("time_s")
        log = cli_table("alarms", path, *options)
        runs[name] = trends, log[log.alarm.str.contains(", began")]
        check = card.at_least if name == "probe" else card.at_most
        card.about(f"ICP dose, {name}, mmHg h", trends.icp_dose.iloc[-1], dose)
        check(f"High ICP alarms, {name}",
              runs[name][1].alarm.str.startswith("High ICP,").sum(), alarms)
    trends, log = runs["found"]
    card.at_most("Alarms of an isolated transducer", log.alarm.str.contains("isolated").sum(), 12)
    card.at_most("Time withheld as isolated, %", 100 * trends.icp.isna().mean(), 2)

    def began(words: str, from_s: float, to_s: float) -> pd.Series:
        return log.time_s[log.alarm.str.contains(words) & log.time_s.between(from_s, to_s)] - from_s

    card.at_most("Slowest technical alarm of the six jumps, s",
                 max(min(began("isolated", *jump), default=np.inf) for jump in JUMPS_S), 10)
    card.at_most("Patient alarms in them",
                 sum(len(began("physiological", *jump)) for jump in JUMPS_S), 0)
    added = trends.icp_dose.diff()
    card.at_most("Dose in them, mmHg h",
                 sum(added.loc[start + 1:end].sum() for start, end in JUMPS_S), 0.01)
    card.at_most("Blocks of the patient's own waves withheld",
                 trends.icp.loc[slice(*OWN_WAVES_S)].isna().sum(), 0)
    card.at_least("High ICP alarms in those waves", len(began("High ICP,", *OWN_WAVES_S)), 1)
    before = runs["probe"][1]
    silent = [at for at in before.time_s[before.alarm.str.startswith("High ICP,")]
              if began("", at - 60, at + 30).empty]
    card.at_most("High ICP alarms that no alarm replaces", len(silent), 0)


def check_real_rises(card: Scorecard, folder: Path) -> None:
    """A surge with coughing, as the means in whole mmHg that monitors would send."""
    wave = pd.read_csv(recording("icp/surge-abp-icp.csv")).icp_mmHg
    seconds = wave.groupby(wave.index // 125).mean()
    isolated_s, differing = 0.0, 0
    for averaged_s, every_s in ((1, 1), (4, 1), (8, 1), (4, 2), (4, 5)):
        means = seconds.rolling(averaged_s, min_periods=1).mean().round()[::every_s]
        path = folder / "means.csv"
        means.rename("icp").rename_axis("time_s").to_csv(path)
        found = cli_table("analyze", path, "--findings", "-")
        isolated_s += found.duration_s[found.kind == "drain_isolated"].sum()
        differing += not cli_table("alarms", path).equals(
            cli_table("alarms", path, "--set", "evd.channel=no"))
    card.at_most("A real surge as numerics: time taken for isolation, s", isolated_s, 0)
    card.at_most("Those whose alarms differ from a probe's", differing, 0)


def check_simulated_stay(card: Scorecard, folder: Path) -> None:
    """The simulator's open drain, which is clamped once an hour."""
    path = folder / "stay.monro"
    cli("record", "--source", "simulator:clamps", "--session", path, "--duration", 5 * 3600,
        "--speed", "max")
    card.at_most("Five simulated hours: clamps missed or invented",
                 abs(len(cli_table("evd", "clamps", path)) - 5), 0)
    card.at_most("Technical alarms",
                 cli_table("alarms", path).alarm.str.contains("technical").sum(), 0)


def main() -> int:
    card = Scorecard()
    with tempfile.TemporaryDirectory() as name:
        check_readings(card, Path(name), int(sys.argv[2]) if len(sys.argv) > 2 else 6)
        check_real_rises(card, Path(name))
        check_simulated_stay(card, Path(name))
    check_real_record(card)
    for file in ("tbi-hour.hdf5", "surge-abp-icp.csv", "composite-icp.csv", "charis-10.csv"):
        found = cli_table("analyze", recording(f"icp/{file}"), "--findings", "-")
        card.at_most(f"Isolations found in {file}", (found.kind == "drain_isolated").sum(), 0)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
