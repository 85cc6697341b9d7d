"""`summary` against pandas and SciPy: periods by the clock, responses, bins, and cohorts."""
import os
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Scorecard, cli, cli_table
from numpy.typing import ArrayLike
from scipy import signal, stats

RANDOM = np.random.default_rng(3)
ZONE = "Europe/Berlin"
WINDOW, STEP = 1200, 300


def difference(found: ArrayLike, expected: ArrayLike) -> float:
    """Relative to values over 1. Infinite where only one of them has a value."""
    ours, theirs = np.asarray(found, float), np.asarray(expected, float)
    if ours.shape != theirs.shape or (np.isnan(ours) != np.isnan(theirs)).any():
        return np.inf
    return float(np.nanmax(np.abs(ours - theirs) / np.fmax(1, np.abs(theirs))))


def drift(blocks: int, memory_s: float) -> np.ndarray:
    """With a mean of 0 and a deviation of 1."""
    keep = np.exp(-10 / memory_s)
    noise = RANDOM.normal(size=blocks + 2000)
    return np.asarray(signal.lfilter([np.sqrt(1 - keep ** 2)], [1, -keep], noise))[2000:]


def write_patient(path: Path, blocks: int, doses: ArrayLike = ()) -> None:
    """ICP drifts about 15 mmHg, and is 3 mmHg lower for 10 min after each dose."""
    times = 10 * np.arange(blocks)
    icp = 15 + drift(blocks, 300)
    for dose in np.asarray(doses):
        icp[(times >= dose) & (times < dose + 600)] -= 3
    table = pd.DataFrame({"time_s": times, "icp": icp, "abp": 90 + 6 * drift(blocks, 900),
                          "pbto2": 20 + 3 * drift(blocks, 600)}).round(3)
    table.loc[1000:1250, "pbto2"] = np.nan
    table.to_csv(path, index=False)
    if len(np.asarray(doses)):
        pd.DataFrame({"time_s": doses, "duration_s": 0, "kind": "note", "channel": "", "value": "",
                      "text": "Mannitol, for Bed Four"}).to_csv(f"{path}.events.csv", index=False)


def read_trends(table: pd.DataFrame) -> pd.DataFrame:
    """By the middle of each block."""
    return table.set_index(table.time_s - 5)


def interval(values: ArrayLike) -> list[float]:
    """n, mean, low and high."""
    given = pd.Series(values, dtype=float).dropna()
    if len(given) < 2:
        return [len(given), given.mean(), np.nan, np.nan]
    return [len(given), given.mean(),
            *stats.t.interval(0.95, len(given) - 1, given.mean(), given.sem())]


def check_clock(card: Scorecard, folder: Path) -> None:
    """Of a session that was recorded on the ward, and holds its own threshold and formula."""
    os.environ["TZ"] = ZONE
    worst = 0.0
    for start, hours in (("2026-10-24 21:17", 25), ("2026-03-28 21:17", 23)):
        path = folder / f"{hours}.monro"
        write_patient(folder / "clock.csv", 30 * 360)
        trends = read_trends(cli_table(
            "analyze", folder / "clock.csv", "--session", path, "--trends", "-",
            "--set", "dose.pbto2_threshold_mmhg=18", "--formula", "ratio=pbto2 / cpp"))
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE session SET origin = 'live', start_unix_us = ?",
                             [pd.Timestamp(start, tz=ZONE).value // 1000])
        utc = pd.Timestamp(start, tz=ZONE).tz_convert("UTC") + pd.to_timedelta(trends.index, "s")
        wall = utc.tz_convert(ZONE).tz_localize(None)
        for every, keys in (("hour", utc.floor("H")), ("day", wall.floor("D")),
                            ("shift", (wall - pd.Timedelta("7H")).floor("12H"))):
            ours = cli_table("summary", path, "--every", every, "--trend", "pbto2")
            parts = trends.groupby(keys)
            deficit = (18 - trends.pbto2).clip(lower=0).groupby(keys)
            expected = [parts.icp.mean(), parts.pbto2.mean(),
                        100 * parts.pbto2.count() / parts.size(), 10 * parts.size(),
                        deficit.mean(), deficit.sum(min_count=1) / 360,
                        (trends.pbto2 / trends.cpp).groupby(keys).mean()]
            found = [ours.icp_mean, ours.pbto2_mean, ours.pbto2_valid, ours.end_s - ours.start_s,
                     ours.pbto2_dose_per_h, ours.pbto2_dose, ours.ratio_mean]
            worst = max(worst, difference(found, expected))
            named = pd.to_datetime(ours.clock, utc=True) - utc[0] + pd.Timedelta("5s")
            worst = max(worst, difference(named.dt.total_seconds(), ours.start_s))
            if every == "day":
                assert ours.end_s[1] - ours.start_s[1] == 3600 * hours
    card.at_most("Summaries: hours, shifts and days across daylight saving", worst, 1e-5)


def responses(icp: pd.Series, doses: list[int]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The levels and the changes, with a row for each dose that is used."""
    def mean(start: float, length: float, until: float) -> float:
        part = icp[(icp.index > start) & (icp.index <= min(start + length, until))]
        return float(part.mean()) if 20 * part.count() >= length else np.nan

    levels, baselines = [], []
    for before, dose, after in zip([-np.inf, *doses], doses, [*doses[1:], np.inf]):
        baseline = mean(dose - WINDOW, WINDOW, np.inf)
        if dose - before >= WINDOW and not np.isnan(baseline):
            levels.append([mean(dose + at, STEP, after) for at in range(-WINDOW, WINDOW, STEP)])
            baselines.append(baseline)
    return pd.DataFrame(levels), pd.DataFrame(levels).sub(np.array(baselines), axis=0)


def response_error(ours: pd.DataFrame, levels: pd.DataFrame, changes: pd.DataFrame) -> float:
    return difference(ours[["n", "mean", "low", "high", "change", "change_low", "change_high"]],
                      [interval(levels[step]) + interval(changes[step])[1:] for step in levels])


def check_cohort(card: Scorecard, folder: Path) -> None:
    """The first dose lacks a baseline, and the fourth follows the third too closely."""
    archive, results = folder / "archive", folder / "results"
    archive.mkdir()
    doses = {f"p{i}.csv": [400, 3000, 6000, 6500, 9000 + 70 * i, 13700][:i + 1] for i in range(8)}
    for name, times in doses.items():
        write_patient(archive / name, 1440, times)
    groups = pd.DataFrame({"recording": list(doses), "group": list("abababab")})
    groups.to_csv(folder / "groups.csv", index=False)
    cli("batch", archive, "--out", results)
    assert not any(b"bed four" in file.read_bytes().lower()
                   for file in results.rglob("*") if file.is_file())
    trends = {name: read_trends(pd.read_csv(results / f"trends/{name}.trends.csv"))
              for name in doses}
    each = {name: responses(trends[name].icp, doses[name]) for name in doses}
    around: list[object] = ["--around", "mannitol", "--mean", "--window", WINDOW, "--step", STEP]
    card.at_most("Summaries: a mean response and its interval",
                 response_error(cli_table("summary", archive / "p7.csv", *around), *each["p7.csv"]),
                 1e-5)

    binned: list[object] = ["--trend", "icp", "--against", "abp", "--bin", 5]
    bins = {name: table.icp.groupby(table.abp // 5 * 5) for name, table in trends.items()}
    ours = cli_table("summary", archive / "p7.csv", *binned)
    last = bins["p7.csv"]
    card.at_most("Summaries: the means and deviations of bins",
                 difference([ours["from"], ours["mean"], ours.sd, ours.valid_s],
                            [last.mean().index, last.mean(), last.std(), 10 * last.count()]), 1e-5)

    hourly: list[object] = ["--every", "1h", "--mean"]
    tables = [cli_table("summary", results, "--groups", folder / "groups.csv", *how)
              for how in (around, binned, hourly)]
    errors: list[float] = []
    for group, names in groups.groupby("group").recording:
        response, by_bin, by_hour = (table[table.group == group] for table in tables)
        levels, changes = (pd.DataFrame([each[name][part].mean() for name in names])
                           for part in (0, 1))
        errors.append(response_error(response, levels, changes))
        for found, means in (
                (by_bin, [bins[name].mean().where(bins[name].count() >= 6) for name in names]),
                (by_hour, [trends[name].icp.groupby(lambda s: s // 3600).mean()
                           for name in names])):
            wide = pd.concat(means, axis=1).sort_index()
            errors.append(difference(found[["n", "mean", "low", "high"]],
                                     [interval(row) for _, row in wide.iterrows()]))
    card.at_most("Summaries: a cohort's responses, bins and periods", max(errors), 1e-5)

    alone = cli_table("summary", archive / "p7.csv", "--every", "1h").select_dtypes("number")
    rows = cli_table("summary", results, "--every", "1h").query("recording == 'p7.csv'")
    card.at_most("Summaries: a batch's rows against the recording's own",
                 difference(rows[alone.columns], alone), 1e-4)


def check_open_drain(card: Scorecard, folder: Path) -> None:
    """ICP is 20 mmHg or so, but 8 while staff have the drain open, from 300 to 500 s."""
    archive, results = folder / "drains", folder / "drained"
    archive.mkdir()
    times = np.arange(50 * 900) / 50
    pulse = np.sin(2 * np.pi * 1.2 * times)
    for i in range(4):
        icp = np.where((times >= 300) & (times < 500), 8 + 0.05 * pulse, 20 + i + 2 * pulse)
        pd.DataFrame({"time_s": times, "evd": icp}).round(3).to_csv(archive / f"{i}.csv",
                                                                    index=False)
        (archive / f"{i}.csv.events.csv").write_text(
            "time_s,duration_s,kind,channel,value,text\n"
            "0,0,drain_closed,,,\n300,0,drain_open,,,\n500,0,drain_closed,,,\n")
    cli("batch", archive, "--out", results, "--formula", "twice=2 * icp")
    batch = pd.read_csv(results / "summary.csv")
    rows = cli_table("summary", results)
    pooled: list[object] = ["summary", results, "--mean", "--trend", "twice"]
    card.at_most("Summaries: a formula's mean leaves out an open drain, error in mmHg",
                 np.abs([*(batch.twice / 2 - 20 - batch.index),
                         *(rows.twice_mean / 2 - 20 - rows.index),
                         cli_table(*pooled)["mean"].item() / 2 - 21.5]).max(), 0.01)
    counted = cli_table(*pooled, "--with-open-drain")
    assert counted["mean"].item() < 39 and "drain open" in counted.notes.item()
    assert "drain open" in cli_table("summary", results, "--every", "100").twice_note[4]


def check_coverage(card: Scorecard, folder: Path) -> None:
    """ICP does not depend on ABP, so each bin's true mean is 15; each dose's effect is -3."""
    path, held, changes = folder / "drift.csv", [], []
    for _ in range(40):
        write_patient(path, 2160)
        bins = cli_table("summary", path, "--trend", "icp", "--against", "abp", "--bin", 4)
        bins = bins.dropna(subset="low")
        held += list((bins.low < 15) & (bins.high > 15))
        write_patient(path, 2160, np.arange(1000, 20700, 1800))
        steps = cli_table("summary", path, "--around", "mannitol", "--mean", "--window", 900,
                          "--step", 300)[3:]
        changes += list((steps.change_low < [-3, -3, 0]) & (steps.change_high > [-3, -3, 0]))
    write_patient(path, 2160, np.arange(1000, 20000, 1000))
    crowded = cli_table("summary", path, "--around", "mannitol", "--mean", "--window", 900)
    card.at_most("Doses used where each is still acting before the next", crowded.n.max(), 1)
    card.at_least("Summaries: bins' intervals that hold the truth, %", 100 * np.mean(held), 92,
                  "95")
    card.at_least("Summaries: responses' intervals that do, %", 100 * np.mean(changes), 92, "99")


def main() -> int:
    card = Scorecard()
    with tempfile.TemporaryDirectory() as name:
        for check in (check_clock, check_cohort, check_open_drain, check_coverage):
            check(card, Path(name))
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
