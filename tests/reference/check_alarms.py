"""Real rises must alarm, and artefacts must raise technical alarms only."""
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from harness import Scorecard, cli_table, recording

RATE_HZ = 100


def onsets(path: Path, *settings: str) -> pd.DataFrame:
    log = cli_table("alarms", path, *(word for each in settings for word in ("--alarm", each)))
    return log[log.alarm.str.contains(" began ")]


def is_on(log: pd.DataFrame, label: str, time_s: float) -> bool:
    lines = log.alarm[(log.time_s <= time_s) & log.alarm.str.startswith(label + ",")]
    return len(lines) > 0 and " began " in lines.iloc[-1]


def spoil(table: pd.DataFrame) -> list[tuple[float, str]]:
    """Adds flushes, zeroings and disconnections of 4 to 90 s; returns their starts and channels."""
    noise = np.random.default_rng(2)
    faults = [("abp", 300, 4), ("icp", 0, 30), ("abp", 0, 60), ("abp", None, 45),
              ("icp", 300, 6), ("abp", 300, 25), ("icp", None, 60), ("abp", -15, 90),
              ("icp", 250, 30), ("icp", 100, 8), ("abp", 3, 90), ("abp", 250, 45)]
    starts = [120.0 + 280 * number for number in range(len(faults))]
    for start_s, (channel, level, seconds) in zip(starts, faults):
        span = table.time_s.between(start_s, start_s + seconds)
        table.loc[span, channel] = (np.nan if level is None
                                    else level + noise.normal(0, 0.05, span.sum()))
    return [(start_s, fault[0]) for start_s, fault in zip(starts, faults)]


def main() -> int:
    card = Scorecard()
    surge = recording("icp/surge-abp-icp.csv")
    mean = pd.read_csv(surge).icp_mmHg.rolling(10 * 125, center=True).mean()
    alarms = onsets(surge, "icp.limit=30")
    high = alarms[alarms.alarm.str.startswith("High ICP, began")].time_s
    delay_s = high.min() - (mean > 30).idxmax() / 125
    card.at_most("Surge: seconds from mean ICP passing 30 mmHg to the alarm", delay_s, 30, "19")
    card.at_least("Surge: the same, as an alarm must not come early", delay_s, 0)
    card.at_most("Surge: times that the alarm began", len(high), 1)
    notes = cli_table("analyze", surge, "--notes", "-").fillna("")
    in_force = notes[notes.time_s <= 1130].groupby("trend").note.last()
    card.at_least("Surge: of CPP and PRx, those with a note on the flat ABP at 18 min 49 s",
                  (in_force[["cpp", "prx"]] != "").sum(), 2)
    card.at_most("The hour after head injury: physiological alarms",
                 onsets(recording("icp/tbi-hour.hdf5")).alarm.str.contains("physiol").sum(), 0)

    with h5py.File(recording("icp/tbi-hour.hdf5")) as file:
        hour = pd.DataFrame({"icp": file["waves/icp"][:], "abp": file["waves/art"][:]})
    hour = hour.where(hour > -999).astype(float)
    hour.insert(0, "time_s", np.arange(len(hour)) / RATE_HZ)
    starts = spoil(hour)
    with tempfile.TemporaryDirectory() as folder:
        hour.to_csv(Path(folder) / "spoilt.csv", index=False, float_format="%.2f")
        log = cli_table("alarms", Path(folder) / "spoilt.csv")
    card.at_most("An hour with 12 added artefacts: physiological alarms",
                 log.alarm.str.contains("physiological").sum(), 0)
    card.at_least("The same: artefacts with their channel's technical alarm on after 6 s",
                  sum(is_on(log, f"Bad {channel.upper()} signal", start_s + 6)
                      for start_s, channel in starts), 12)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
