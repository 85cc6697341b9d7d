"""Judging a line from the pulse: patients that the networks never saw, behind random drains.

A second argument draws other pulses and drains, and a third multiplies their number.
"""
import json
import os
import sys
import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from drain_rigs import FINE_HZ, Modes, through
from harness import ROOT, Scorecard, cli, cli_table, recording
from scipy import signal

sys.path.insert(0, str(ROOT / "dsp" / "evd" / "assess" / "training"))
from made_lines import LIBRARY_HZ, is_left_out, library_pulses  # type: ignore[import]  # noqa: E402

RNG = np.random.default_rng(int(sys.argv[2]) if len(sys.argv) > 2 else 0)
TIMES = int(sys.argv[3]) if len(sys.argv) > 3 else 1
FOLDER = tempfile.TemporaryDirectory()
WAVE, PROFILE, ESTIMATE = (Path(FOLDER.name) / name
                           for name in ("icp.csv", "profile.json", "estimate.json"))
# The row of this block is given 8 s later, so still within 2 min.
IN_TIME_S = 110


@dataclass
class Patient:
    name: str
    rate_hz: int
    icp: np.ndarray

    @cached_property
    def fine(self) -> np.ndarray:
        return self.icp[0] + signal.resample_poly(self.icp - self.icp[0], FINE_HZ // self.rate_hz,
                                                  1, window=("kaiser", 10))

    def behind(self, rig: Modes) -> np.ndarray:
        wave = through(rig, self.fine)[::FINE_HZ // self.rate_hz]
        return wave + RNG.normal(0, 0.05, len(wave))

    def record(self, wave: np.ndarray) -> None:
        WAVE.write_text("icp\n" + "%.3f\n" * len(wave) % tuple(wave))

    def trends(self, *options: object) -> pd.DataFrame:
        return cli_table("analyze", WAVE, "--rate", self.rate_hz, "--trends", "-",
                         *options).set_index("time_s")

    def assess(self, *options: object) -> dict:
        return json.loads(cli("evd", "assess", WAVE, "--rate", self.rate_hz, "--json", *options))

    def pieces(self, seconds: int, every_s: int) -> list["Patient"]:
        size = seconds * self.rate_hz
        return [Patient(self.name, self.rate_hz, self.icp[first:first + size])
                for first in range(0, len(self.icp) - size + 1, every_s * self.rate_hz)]


def real_patients() -> list[Patient]:
    with h5py.File(recording("icp/tbi-hour.hdf5")) as file:
        hour = pd.Series(file["waves/icp"][:], dtype=float)
    waves = [("tbi-hour", 100, hour.where(hour > -999))] + [
        (name, rate_hz, pd.read_csv(recording(f"icp/{name}.csv"))[column])
        for name, rate_hz, column in (("charis-10", 50, "icp"), ("surge-abp-icp", 125, "icp_mmHg"),
                                      ("composite-icp", 125, "icp_mmHg"))]
    return [Patient(name, rate_hz, wave.interpolate(limit_direction="both").to_numpy())
            for name, rate_hz, wave in waves]


def library_patients(each: int, seconds: int) -> list[Patient]:
    """One pulse of a subject, at up to 1.4 times its own rate, with uneven beats and breathing."""
    pulses = library_pulses(recording("pulses/pulses.csv").parent)
    patients, time = [], np.arange(125 * seconds) / 125
    for subject in sorted({subject for subject, _ in pulses if is_left_out(subject)}):
        own = [pulse for whose, pulse in pulses if whose == subject]
        for pulse in (own[i] for i in RNG.integers(len(own), size=each)):
            own_s = len(pulse) / LIBRARY_HZ
            lengths = own_s * RNG.uniform(0.7, 1.1) * RNG.normal(1, 0.02, 4 * seconds)
            onsets, own_systole = np.r_[0, np.cumsum(lengths)[:-1]], min(0.45, 0.6 * own_s)
            systoles = own_systole * np.sqrt(lengths / own_s)
            starts = own_s * np.arange(len(onsets))
            within = np.interp(time, np.c_[onsets, onsets + systoles].ravel(),
                               np.c_[starts, starts + own_systole].ravel()) % own_s
            closed = pulse - np.linspace(pulse[0], pulse[-1], len(pulse))
            wave = np.interp(within * LIBRARY_HZ, np.arange(len(pulse)), closed)
            breath = np.sin(2 * np.pi * RNG.uniform(0.2, 0.35) * time)
            patients.append(Patient("library", 125, 13 + wave * (1 + 0.05 * breath) + 0.4 * breath))
    return patients


def random_rig() -> Modes:
    first_hz = RNG.uniform(3, 6)
    modes = [(first_hz, RNG.uniform(0.15, 0.3)),
             (first_hz * RNG.uniform(2.1, 3), RNG.uniform(0.1, 0.22)),
             (RNG.uniform(20, 32), RNG.uniform(0.05, 0.3)), (RNG.uniform(38, 70), 0.1)]
    return modes[:RNG.integers(2, 5)]


def odd_rig() -> Modes:
    """Damped in half of the cases, and otherwise stiffer or softer than a usual drain."""
    hz, damping = (((2.5, 6), (0.4, 0.9)), ((2.5, 6), (0.4, 0.9)), ((6.5, 10), (0.15, 0.3)),
                   ((1.6, 2.6), (0.15, 0.4)))[RNG.integers(4)]
    first_hz = RNG.uniform(*hz)
    return [(first_hz, RNG.uniform(*damping)),
            (max(first_hz * RNG.uniform(2.1, 3), RNG.uniform(8, 18)), RNG.uniform(0.1, 0.3))]


def profile_of(rig: Modes) -> Path:
    poles = np.concatenate([2 * np.pi * hz * np.roots([1, 2 * zeta, 1]) for hz, zeta in rig])
    PROFILE.write_text(json.dumps({"denominator": list(np.poly(poles).real)}))
    return PROFILE


def error_of(trends: pd.DataFrame, truth: pd.DataFrame) -> float:
    """Of P2/P1; NaN unless both have it for a minute."""
    errors = (trends.p2p1 - truth.p2p1).abs().dropna()
    return errors.median() if len(errors) >= 6 else np.nan


def in_time(verdicts: pd.Series, from_s: float = 0) -> float:
    return float(any(from_s <= at <= from_s + IN_TIME_S for at in verdicts.index[verdicts > 0]))


def doubted(verdicts: pd.Series) -> float:
    """The share of the time from the first minute on. A doubt lasts until the next verdict."""
    return (verdicts.ffill().loc[60:] > 0).mean()


def undistorted(patient: Patient) -> pd.DataFrame:
    noise = RNG.normal(0, 0.05, len(patient.icp)) if patient.name == "library" else 0
    patient.record(patient.icp + noise)
    return patient.trends()


def trial(patient: Patient, rig: Modes, truth: pd.DataFrame) -> dict:
    """Leaves the distorted wave on record."""
    patient.record(patient.behind(rig))
    raw, found = patient.trends(), patient.assess()
    row = {"error": error_of(raw, truth), "caught": in_time(raw.line_rings),
           "right_doubted": doubted(patient.trends("--evd", profile_of(rig)).profile_misfit),
           "estimated_error": np.nan}
    if found["ringing"]:
        for name, true in zip(("natural_hz", "damping"), rig[0]):
            low, high = found[name + "_interval"]
            row |= {name: abs(found[name] / true - 1), name + "_held": float(low < true < high)}
        row["offered"] = float(found["correction_offered"])
    if found["correction_offered"]:
        patient.assess("--out", ESTIMATE)
        row["estimated_error"] = error_of(patient.trends("--evd", ESTIMATE), truth)
    return row


def trials(patient: Patient, rigs: int) -> list[dict]:
    truth = undistorted(patient)
    on_probe = patient.trends("--evd", profile_of(random_rig()))
    rows = [{"clean_doubted": doubted(truth.line_rings), "probe_error": error_of(on_probe, truth),
             "clean_offered": float(patient.assess()["correction_offered"]),
             "probe_caught": in_time(on_probe.profile_misfit)}]
    for rig in (random_rig() for _ in range(rigs)):
        row = trial(patient, rig, truth)
        wrong = patient.trends("--evd", profile_of(random_rig()))
        rows.append(row | {"wrong_error": error_of(wrong, truth),
                           "wrong_caught": in_time(wrong.profile_misfit)})
    return [row | {"name": patient.name} for row in rows]


def figures(table: pd.DataFrame) -> dict[str, float]:
    both = table.dropna(subset=["error", "estimated_error"])
    worse = both.estimated_error - both.error
    return {
        "rigs": table.caught.count(),
        "rigs that move P2/P1 by over 0.1": (table.error > 0.1).sum(),
        "of those, caught, %": 100 * table.caught[table.error > 0.1].mean(),
        "of all rigs, caught, %": 100 * table.caught.mean(),
        "undistorted time doubted, %": 100 * table.clean_doubted.mean(),
        "time with the right profile doubted, %": 100 * table.right_doubted.mean(),
        "profile on a probe caught, %": 100 * table.probe_caught[table.probe_error > 0.1].mean(),
        "another drain's profile caught, %":
        100 * table.wrong_caught[table.wrong_error > 0.1].mean(),
        "first mode, median error, %": 100 * table.natural_hz.median(),
        "first mode within its interval, %": 100 * table.natural_hz_held.mean(),
        "damping, median error, %": 100 * table.damping.median(),
        "damping within its interval, %": 100 * table.damping_held.mean(),
        "corrections with a P2/P1": table.estimated_error.count(),
        "P2/P1 median error with the estimate": table.estimated_error.median(),
        "correction offered, % of estimates": 100 * table.offered.mean(),
        "correction offered, % of undistorted patients": 100 * table.clean_offered.mean(),
        "corrections with P2/P1 before and after": len(both),
        "P2/P1 median error before those": both.error.median(),
        "P2/P1 made worse, %": 100 * (worse > 0).mean(),
        "P2/P1 made worse by over 0.05, %": 100 * (worse > 0.05).mean()}


def odd_figures(patients: list[Patient], rigs: int) -> dict[str, float]:
    truths = [undistorted(patient) for patient in patients]
    table = pd.DataFrame([trial(patient, odd_rig(), truth)
                          for patient, truth in zip(patients, truths) for _ in range(rigs)])
    return {"odd lines": len(table),
            "odd lines caught, %": 100 * table.caught.mean(),
            "odd lines: time with the right profile doubted, %": 100 * table.right_doubted.mean(),
            "odd lines: first mode, median error, %": 100 * table.natural_hz.median(),
            "odd lines: first mode within its interval, %": 100 * table.natural_hz_held.mean(),
            "odd lines: damping within its interval, %": 100 * table.damping_held.mean(),
            "odd lines: correction offered": table.offered.sum(),
            "odd lines: P2/P1 made worse, or left over 0.2 off":
            ((table.estimated_error > table.error) | (table.estimated_error > 0.2)).sum()}


def change_figures(patients: list[Patient], rigs: int) -> dict[str, float]:
    """After 6 min, a line begins to ring, or its first mode falls by 14% as with 0.5 mL of air."""
    rows = []
    for patient in patients:
        for rig in (random_rig() for _ in range(rigs)):
            change_s = RNG.uniform(360, 420)
            later = np.arange(len(patient.icp)) > change_s * patient.rate_hz
            steady = patient.behind(rig)
            patient.record(steady)
            unchanged = patient.assess()
            patient.record(np.where(later, steady, patient.icp))
            begins = patient.trends().line_rings
            patient.record(np.where(later, patient.behind([(0.86 * rig[0][0], rig[0][1]),
                                                           *rig[1:]]), steady))
            bubbles = np.array(patient.assess()["likely_bubbles_s"]) - change_s
            rows.append({"hours": unchanged["judged_s"] / 3600, "begins": in_time(begins, change_s),
                         "false": len(unchanged["likely_bubbles_s"]),
                         "found": float(((bubbles > 0) & (bubbles <= 300)).any())})
    table = pd.DataFrame(rows)
    return {"changes": len(table),
            "ringing that begins later, caught, %": 100 * table.begins.mean(),
            "bubbles reported within 5 min, %": 100 * table.found.mean(),
            "hours of unchanged lines": table.hours.sum(),
            "false bubbles an hour": table["false"].sum() / table.hours.sum()}


# For the left-out subjects and for the real recordings: the target, or where
# there is none, a little short of the level that is reached. None: too few have a P2/P1.
AT_LEAST: dict[str, tuple[float, float | None]] = {
    "of those, caught, %": (95, None),
    "of all rigs, caught, %": (88, 80),
    "profile on a probe caught, %": (95, None),
    "another drain's profile caught, %": (95, None),
    "first mode within its interval, %": (90, 90),
    "damping within its interval, %": (90, 90),
    "correction offered, % of estimates": (70, 12),
    "odd lines caught, %": (50, 40),
    "odd lines: first mode within its interval, %": (90, 90),
    "odd lines: damping within its interval, %": (90, 90),
    "ringing that begins later, caught, %": (80, 80),
    "bubbles reported within 5 min, %": (90, 60)}
AT_MOST: dict[str, tuple[float, float | None]] = {
    "undistorted time doubted, %": (5, 5),
    "time with the right profile doubted, %": (5, 5),
    "first mode, median error, %": (5, 5),
    "damping, median error, %": (10, 19),
    "P2/P1 median error with the estimate": (0.1, 0.1),
    "odd lines: time with the right profile doubted, %": (5, 5),
    "odd lines: first mode, median error, %": (8, 17),
    "odd lines: correction offered": (2, 1),
    "odd lines: P2/P1 made worse, or left over 0.2 off": (0, 0),
    "correction offered, % of undistorted patients": (0, 0),
    "P2/P1 made worse, %": (4, None),
    "false bubbles an hour": (0.6, 0.6)}
# The level at which a missed target is held.
KNOWN_MISSES: dict[str, tuple[float | None, float | None]] = {
    "of those, caught, %": (87, None),
    "profile on a probe caught, %": (85, None),
    "another drain's profile caught, %": (47, None),
    "odd lines: damping within its interval, %": (81, 75),
    "first mode, median error, %": (None, 7.2),
    "P2/P1 median error with the estimate": (None, 0.102),
    "odd lines: time with the right profile doubted, %": (None, 8.4)}


def main() -> int:
    real = real_patients()
    # Nearly every run warns of the notes that are counted here. Python keeps its own stream.
    sys.stderr = os.fdopen(os.dup(2), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    card = Scorecard()
    groups = (("left-out subjects", library_patients(4 * TIMES, 130), 3,
               library_patients(TIMES, 750), 1),
              ("real recordings",
               [piece for each in real for piece in each.pieces(160, max(160, len(each.icp)
                                                                         // each.rate_hz // 6))],
               3 * TIMES, [piece for each in real[:3] for piece in each.pieces(750, 1400)],
               2 * TIMES))
    found = [figures(pd.DataFrame([row for each in patients for row in trials(each, rigs)]))
             | change_figures(stays, changes) for _, patients, rigs, stays, changes in groups]
    for column, (title, patients, rigs, _, _) in enumerate(groups):
        for name, value in (found[column] | odd_figures(patients, rigs - rigs // 3)).items():
            measure = f"Line from the pulse, {title}: {name}"
            limit = (AT_LEAST | AT_MOST).get(name, (None, None))[column]
            level = KNOWN_MISSES.get(name, (None, None))[column]
            if limit is None:
                card.report(measure, value)
            elif level is not None:
                card.known_miss(measure, value, limit, level)
            else:
                (card.at_least if name in AT_LEAST else card.at_most)(measure, value, limit)
    for patient in real:
        patient.record(patient.icp)
        measure = f"Line from the pulse: time doubted in the whole of {patient.name}, %"
        share = 100 * doubted(patient.trends().line_rings)
        card.at_most(measure, share, 3)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
