"""Real zeroings and flushes of fluid-filled lines, where they happened and laid on other patients.

The venous line stands in for an ICP line. The times are model-labelled from plots of the waves.
"""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Scorecard, cli, cli_table, recording

FAULTS = [("bubble-1", "abp", "flush", 31.7, 34.9), ("bubble-1", "abp", "flush", 66.6, 73.1),
          ("flush-1", "abp", "flush", 10.1, 13.5), ("flush-3", "abp", "flush", 26.9, 30.9),
          ("flush-3", "abp", "flush", 56.3, 58.9), ("flush-3", "icp", "flush", 70.5, 73.9),
          ("flush-5", "abp", "flush", 24.6, 28.5), ("zeroing-2", "abp", "flush", 7.9, 8.8),
          ("zeroing-2", "icp", "flush", 10.5, 11.5), ("zeroing-1", "abp", "zeroing", 32.3, 50.6),
          ("zeroing-1", "icp", "zeroing", 31.0, 52.7), ("zeroing-2", "abp", "zeroing", 8.9, 25.4),
          ("zeroing-2", "icp", "zeroing", 12.0, 25.0), ("zeroing-5", "abp", "zeroing", 28.5, 46.4),
          ("zeroing-5", "icp", "zeroing", 29.6, 44.9)]
SLACK_MMHG = {"icp": 5, "abp": 15}
RATE = 100


def line(name: str) -> pd.DataFrame:
    return pd.read_csv(recording(f"lines/{name}.csv")).rename(columns={"cvp": "icp"})


def analysed(waves: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        path, trends, found = (Path(folder) / f"{name}.csv" for name in ("in", "trends", "found"))
        waves.to_csv(path, index=False, float_format="%.2f")
        cli("analyze", path, "--trends", trends, "--findings", found)
        return pd.read_csv(trends).set_index("time_s"), pd.read_csv(found)


def is_named(found: pd.DataFrame, role: str, reason: str, start: float, end: float) -> bool:
    middle = (start + end) / 2
    return bool(((found.channel == role) & (found.text == reason) & (found.time_s <= middle)
                 & (found.time_s + found.duration_s >= middle)).any())


def check_as_recorded(card: Scorecard) -> None:
    named, late, given, worst = 0, 0, [], {"icp": 0.0, "abp": 0.0}
    for name in sorted({fault[0] for fault in FAULTS}):
        waves = line(name)
        trends, found = analysed(waves)
        late += (found.time_s + found.duration_s > len(waves) / RATE + 1e-6).sum()
        faults = [fault[1:] for fault in FAULTS if fault[0] == name]
        named += sum(is_named(found, *fault) for fault in faults)
        for role in worst:
            sound = waves[role].copy()
            for _, _, start, end in (fault for fault in faults if fault[0] == role):
                sound[waves.time_s.between(start - 1, end + 1)] = np.nan
            for end, mean in trends[role].dropna().items():
                around = sound[waves.time_s.between(end - 20, end + 10)].mean()
                worst[role] = max(worst[role], abs(mean - around))
            given += list(trends[role].notna())
    card.at_least(f"Real zeroings and flushes named, of {len(FAULTS)}", named, len(FAULTS))
    for role, stated in (("icp", "1.3"), ("abp", "5.5")):
        card.at_most(f"Furthest mean {role.upper()} from the 30 s around it", worst[role],
                     SLACK_MMHG[role], stated)
    card.at_least("Means given in those recordings, %", 100 * np.mean(given), 80, "82")
    card.at_most("Findings that pass the recording's end", late, 0)


def hosts() -> list[pd.DataFrame]:
    """The start of three patients' recordings; the shortest is repeated."""
    time = np.arange(80 * RATE) / RATE
    tables = [pd.read_csv(recording("icp/charis-10.csv")),
              pd.read_csv(recording("icp/surge-abp-icp.csv")).rename(columns=lambda c: c[:3]),
              line("clean-8")]
    return [pd.DataFrame({"time_s": time, **{
        role: np.interp(time % table.iloc[-1, 0], table.iloc[:, 0], table[role])
        for role in SLACK_MMHG}}) for table in tables]


def check_transplanted(card: Scorecard) -> None:
    """At the very start, soon after it and later; flushes weaker or stronger, zeros drifted."""
    rng = np.random.default_rng(0)
    named, within, kept, given = [], [], [], []
    for host in hosts():
        clean, _ = analysed(host)
        for name, role, reason, start, end in FAULTS:
            piece = line(name)[role].to_numpy()[int(start * RATE):int(end * RATE)]
            for at in (0, rng.uniform(3, 9), rng.uniform(12, 22)):
                flush = reason == "flush"
                laid = piece * rng.uniform(0.9, 1.2) if flush else piece + rng.uniform(-1, 1)
                waves = host.copy()
                waves.loc[int(at * RATE):int(at * RATE) + len(laid) - 1, role] = laid
                trends, found = analysed(waves)
                until = at + end - start
                after = trends.index >= until + 13
                quality = f"{role}_quality"
                named.append(is_named(found, role, reason, at, until))
                within.append(not ((trends[role] - clean[role]).abs() > SLACK_MMHG[role]).any())
                kept.append(trends[quality][after].mean() - clean[quality][after].mean())
                given.append(trends[role].notna().mean())
    # Flushes of a second may be left out as impossible values instead.
    card.known_miss(f"Transplanted faults named, % of {len(named)}",
                    100 * sum(named) / len(named), 100, 97)
    card.at_least("Those that move no mean by over 5 mmHg (ABP: 15), %",
                  100 * sum(within) / len(within), 100)
    card.at_least("Means given with them, %", 100 * np.mean(given), 80, "88")
    card.at_most("Clean time lost after one of them, at worst, %", -min(kept), 3)


def check_after_shaking(card: Scorecard) -> None:
    """A long fault must not become what is usual, against which the patient then looks damped."""
    charis = pd.read_csv(recording("icp/charis-10.csv"))
    time = np.arange(300 * RATE) / RATE
    host = pd.DataFrame({"time_s": time, **{role: np.interp(time, charis.time_s, charis[role])
                                            for role in SLACK_MMHG}})
    kept = []
    for name, start, end in (("shaking-1", 16, 24), ("shaking-3", 24, 27)):
        for at, seconds in ((0, 15), (0, 60), (25, 60), (100, 90)):
            waves = host.copy()
            for role in SLACK_MMHG:
                piece = line(name)[role].to_numpy()[start * RATE:end * RATE]
                waves.loc[at * RATE:(at + seconds) * RATE - 1, role] += np.resize(
                    piece - piece.mean(), seconds * RATE)
            after = analysed(waves)[0].loc[at + seconds + 20:]
            kept += [after.icp_quality.mean(), after.abp_quality.mean(),
                     100 * after.amp.notna().mean()]
    card.at_least("Samples and AMP kept after 90 s of real shaking, at worst, %", min(kept), 99)


def check_clean(card: Scorecard) -> None:
    clean = analysed(line("clean-8"))[0]
    charis = cli_table("analyze", recording("icp/charis-10.csv"), "--trends", "-")
    for name, shares in (("a clean pair of lines, ICP", clean.icp_quality),
                         ("the same, ABP", clean.abp_quality),
                         ("CHARIS, ICP", charis.icp_quality),
                         ("CHARIS, ABP outside its zeroing",
                          charis.abp_quality[~charis.time_s.between(450, 490)])):
        card.at_least(f"Samples kept of {name}, %", shares.mean(), 97,
                      "99" if name.startswith("CHARIS") else "98")


def check_raised(card: Scorecard) -> None:
    """The transducers are raised and put back, at these times."""
    errors = []
    for name, times in (("raised-3", (36, 58)), ("raised-5", (25, 66))):
        found = analysed(line(name))[1]
        shifts = found[found.kind == "level_shift"].time_s.to_numpy()
        errors += list(abs(shifts - times)) if len(shifts) == len(times) else [np.inf]
    card.at_most("Four real moves of the transducers: largest error of time, s", max(errors), 1)


def main() -> int:
    card = Scorecard()
    for check in (check_as_recorded, check_transplanted, check_after_shaking, check_clean,
                  check_raised):
        check(card)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
