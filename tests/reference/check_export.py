"""Exports are read back by pandas, h5py, EDFlib, BioSig and NumPy, and compared with the source."""
import sqlite3
import sys
import tempfile
from pathlib import Path

import biosig
import h5py
import numpy as np
import other_readers as other
import pandas as pd
from harness import Scorecard, cli
from other_readers import Signal, Signals

START_US = 1_600_000_000_250_000
INDEX = np.dtype([("startidx", "i8"), ("starttime", "u8"), ("length", "i8"), ("frequency", "f8")])


def write_source(path: Path, gap_s: int) -> None:
    """Two minutes on either side of a gap: ICP of 2 decimals, and ABP with all its bits in use."""
    noise = np.random.default_rng(1).normal
    icp = np.round(15 + 8 * np.sin(np.arange(24_000) * 0.075) + noise(size=24_000), 2)
    icp[500:530] = np.nan
    with h5py.File(path, "w") as file:
        for name, values, rate in (("icp", icp, 100), ("abp", noise(90, 15, 30_000), 125)):
            half = len(values) // 2
            file[f"waves/{name}"] = values.astype("f4")
            file[f"waves/{name}.index"] = np.array(
                [(0, START_US, half, rate), (half, START_US + (120 + gap_s) * 10**6, half, rate)],
                INDEX)
        file["patient.info"] = np.array([(b"Name", b"Zebulon")], [("Field", "S9"), ("Value", "S9")])
        file["annotations/notes"] = np.array([(START_US + 10**7, 0, b"=Zebulon,1")], [
            ("starttime", "u8"), ("duration", "u4"), ("text", "S20")])


def without_filler(signals: Signals) -> Signals:
    """In EDF, a missing sample is the signal's minimum, which lies far below these values."""
    return {name: Signal(times, np.where(values < -10, np.nan, values))
            for name, (times, values) in signals.items()}


def score(card: Scorecard, label: str, source: Signals, found: Signals, limit: float) -> None:
    for name, signal in found.items():
        expected, got = source[name].valid(), signal.valid()
        assert len(expected.values) == len(got.values), f"{label}: samples of {name} are lost"
        assert np.abs(expected.times - got.times).max() < 2e-6, f"{label}: {name} is moved"
        error = np.abs(expected.values - got.values.astype("f4")).max()
        card.at_most(f"{label}: largest error of {name}, mmHg", error, limit * (name == "abp"))


def check_formats(card: Scorecard, folder: Path) -> None:
    source_path = folder / "source.h5"
    write_source(source_path, 3)
    source = other.read_hdf5(source_path)
    for extension in ("csv", "hdf5", "edf", "bdf", "hea"):
        cli("export", source_path, folder / f"out.{extension}")
    assert all(b"Zebulon" not in path.read_bytes() for path in folder.glob("out*"))
    score(card, "CSV by pandas", source, other.read_csv(folder / "out.csv"), 0)
    score(card, "HDF5 by h5py", source, other.read_hdf5(folder / "out.hdf5"), 0)
    score(card, "WFDB by NumPy", source, other.read_wfdb(folder / "out.hea"), 0)
    for name, limit in (("edf", 0.00245), ("bdf", 1.55e-5)):
        found = without_filler(other.read_with_edflib(folder / f"out.{name}"))
        score(card, f"{name.upper()}+ by EDFlib", source, found, limit)
    # BioSig 2.5 misreads any WFDB record with more than one signal in a file.
    for name, rate in (("icp", 100), ("abp", 125)):
        cli("export", source_path, folder / "one.hea", "--channel", name)
        values = biosig.data(str(folder / "one.hea"))[:, 0]
        score(card, "WFDB by BioSig", source, {name: other.even(values, rate)}, 0)
    write_source(source_path, 600)
    cli("export", source_path, folder / "gap.edf")
    score(card, "EDF+D by NumPy", other.read_hdf5(source_path),
          without_filler(other.read_discontinuous_edf(folder / "gap.edf")), 0.003)


def check_identity_and_dates(folder: Path) -> None:
    for name in ("named.csv", "named.hdf5", "named.edf"):
        cli("export", folder / "source.h5", folder / name, "--identity", "--shift-days", -10,
            "--from", 5, "--to", 65)
    events = pd.read_csv(folder / "named.csv.events.csv")
    assert list(events.text) == ["2020-09-03T12:26:45.250000", "Name: Zebulon", "'=Zebulon,1"]
    assert events.time_s[2] == 5
    with h5py.File(folder / "named.hdf5") as file:
        assert file["waves/icp"].attrs["index"]["starttime"][0] == START_US + (5 - 864_000) * 10**6
        assert file["patient.info"]["Value"][0] == b"Zebulon"
    assert len(other.read_with_edflib(folder / "named.edf")["icp"].values) == 6000
    assert (folder / "named.edf").read_bytes()[168:184] == b"03.09.2012.26.45"


def check_overruled_marks(folder: Path) -> None:
    """ICM+'s quality codes lose the mark that was overruled, and keep the one under it."""
    session = folder / "marked.monro"
    cli("analyze", folder / "source.h5", "--session", session)
    with sqlite3.connect(session) as db:
        db.execute("DELETE FROM events")
        db.executemany("INSERT INTO events VALUES(?, ?, ?, 'marked', NULL, NULL)",
                       [(10, 40, "artefact"), (20, 5, "artefact"), (10, 40, "artefact_overruled")])
    db.close()
    cli("export", session, folder / "marked.hdf5")
    with h5py.File(folder / "marked.hdf5") as file:
        wave = file["waves/icp"]
        start_us = int(wave.attrs["index"]["starttime"][0])
        codes = [((int(time) - start_us) / 1e6, code) for time, code in wave.attrs["quality"]]
    assert codes == [(0, 0), (20, 1), (25, 0)], codes


def main() -> int:
    card = Scorecard()
    with tempfile.TemporaryDirectory() as folder:
        check_formats(card, Path(folder))
        check_identity_and_dates(Path(folder))
        check_overruled_marks(Path(folder))
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
