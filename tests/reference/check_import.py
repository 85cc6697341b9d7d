"""Every sample of the real recordings, as Monro reads it and as another program does."""
import io
import json
import re
import sys
from pathlib import Path

import numpy as np
import other_readers as other
import pandas as pd
from harness import Scorecard, cli, cli_table, recording
from other_readers import Signal


def read_by_monro(path: Path, *options: object) -> list[Signal]:
    table = cli_table("export", path, "-", *options)
    return [Signal(table.time_s.to_numpy(), table[name].to_numpy(float)).valid()
            for name in table.columns[1:]]


def largest_error(path: Path, expected: list[Signal], *options: object,
                  time_error: float = 1e-5) -> float:
    """As a share of each signal's largest value. Times must agree too."""
    found = [signal for signal in read_by_monro(path, *options) if len(signal.values)]
    expected = [signal.valid() for signal in expected if len(signal.valid().values)]
    assert [len(s.values) for s in found] == [len(s.values) for s in expected], path
    for got, wanted in zip(found, expected):
        assert np.abs(got.times - wanted.times).max() < time_error, path
    return max(np.abs(got.values - wanted.values).max() / (np.abs(wanted.values).max() or 1)
               for got, wanted in zip(found, expected))


def timed_columns(table: pd.DataFrame) -> list[Signal]:
    times, *columns = table.to_numpy(float).T
    return [Signal(times - times[0], values) for values in columns]


def text_errors() -> list[float]:
    timed = ("icp/surge-abp-icp", "icp/composite-icp", "tcd/abp-cbfv-1khz", "tcd/carnet-sample",
             "flush/mimicdb_055", "flush/mimicdb_237", "flush/s00001_0013")
    errors = [largest_error(path, timed_columns(pd.read_csv(path)))
              for path in (recording(name + ".csv") for name in timed)]
    for path in (recording(f"beats/{name}.csv") for name in ("abp-055", "abp-237", "ppg-1")):
        errors.append(largest_error(path, [other.even(pd.read_csv(path).iloc[:, 0], 125)],
                                    "--rate", 125))
    for name, separator, headings, columns in (("CSV", ";", 3, range(4)),
                                               ("DAT", "\t", 6, range(2, 6))):
        path = recording("tcd/healthy." + name)
        table = pd.read_csv(path, sep=separator, skiprows=headings, header=None)
        errors.append(largest_error(path, [other.even(table[i], 100) for i in columns]))
    return errors


def labchart_error() -> float:
    path = recording("formats/labchart/blocks.txt")
    blocks = []
    for block in path.read_text("latin-1").split("Interval=")[1:]:
        lines = [line.split("\t") for line in block.splitlines()]
        rows = np.array([line[:10] for line in lines[2:] if not line[0].endswith("=")], float)
        rows[:, 0] += (float(lines[1][1]) - 45855) * 86400
        blocks.append(rows)
    # A block that starts within a tenth of a sample of the even grid is put on it.
    return largest_error(path, timed_columns(pd.DataFrame(np.concatenate(blocks))), time_error=1e-3)


def lvm_error(path: Path) -> float:
    text = path.read_text("latin-1")
    table = pd.read_csv(io.StringIO(text[text.index("X_Value"):]), sep="\t", index_col=False,
                        decimal="," if "Decimal_Separator\t," in text else ".")
    times = table.X_Value.to_numpy(float)
    if np.isnan(times[0]):
        step = text.split("Delta_X\t")[1].split()[0]
        times = np.arange(len(table)) * float(step.replace(",", "."))
    return largest_error(path, [Signal(times - times[0], table[name].to_numpy(float))
                                for name in table if not name.startswith(("X_Value", "Comment"))])


def vital_error(path: Path) -> float:
    expected = other.read_vital(path)
    names = [channel["name"] for channel in json.loads(cli("info", path, "--json"))["channels"]]
    assert len(names) == len(expected)
    wanted = (expected[name.split("/")[-1]] for name in names)
    return max(np.abs(found.values - values).max() / (np.abs(values).max() or 1)
               for found, values in zip(read_by_monro(path), wanted))


def wfdb_counts(path: Path, code: str) -> tuple[np.ndarray, int]:
    """The counts of a signal file, and the one that is invalid."""
    content = np.fromfile(path, "u1", offset=int(code.partition("+")[2] or 0))
    if code.startswith("80"):
        return content.astype(int) - 128, -128
    if code.startswith("16"):
        return content.view("<i2").astype(int), -32768
    low, middle, high = content.reshape(-1, 3).astype(int).T
    pairs = np.stack([low + 256 * (middle & 15), high + 256 * (middle >> 4)], axis=1)
    return (pairs.ravel() ^ 2048) - 2048, -2048


def wfdb_signals(path: Path, first_frame: int = 0) -> other.Signals:
    record, *lines = [line.split() for line in path.read_text().splitlines() if line[0] != "#"]
    if "/" in record[0]:
        starts = np.cumsum([0] + [int(frames) for _, frames in lines])
        segments = [wfdb_signals(path.with_name(name + ".hea"), start)
                    for (name, frames), start in zip(lines, starts) if name != "~" and int(frames)]
        return {name: other.joined([segment[name] for segment in segments if name in segment])
                for name in dict.fromkeys(name for segment in segments for name in segment)}
    counts, invalid = wfdb_counts(path.with_name(lines[0][0]), lines[0][1])
    sizes = [int(line[1].partition("x")[2] or 1) for line in lines]
    frames = counts[:int(record[3]) * sum(sizes)].reshape(-1, sum(sizes))
    signals = {}
    for line, size, part in zip(lines, sizes, np.split(frames, np.cumsum(sizes), axis=1)):
        gain, baseline, *_ = re.split("[()]", line[2].split("/")[0]) + [line[4]]
        own = part[int(line[1].partition(":")[2] or 0):].ravel()
        signals[" ".join(line[8:])] = Signal(
            (first_frame + np.arange(len(own)) / size) / float(record[2].split("/")[0]),
            np.where(own == invalid, np.nan, (own - int(baseline)) / float(gain)))
    return signals


def wfdb_error(path: Path) -> float:
    signals = wfdb_signals(path)
    origin = min(signal.times[0] for signal in signals.values())
    names = [channel["name"] for channel in json.loads(cli("info", path, "--json"))["channels"]]
    return largest_error(path, [Signal(signals[name].times - origin, signals[name].values)
                                for name in names if name in signals])


def main() -> int:
    folder = recording("formats")
    records = ("03700181", "3000003_0003", "a103l", "041s/041s", "s25047/s25047-2704-05-04-10-44",
               "s25047/s25047-2704-05-04-10-44n")
    readers = (("edf/edfPlusC.edf", other.read_with_edflib),
               ("edf/bdfPlusC.bdf", other.read_with_edflib),
               ("edf/edfPlusD.edf", other.read_discontinuous_edf))
    hour = recording("icp/tbi-hour.hdf5")
    errors = {
        "Delimited text, by pandas": text_errors(),
        "ICM+ HDF5, by h5py": [largest_error(hour, list(other.read_hdf5(hour).values()))],
        "EDF and BDF, by EDFlib or NumPy": [
            largest_error(folder / name, list(read(folder / name).values()))
            for name, read in readers],
        "WFDB, by NumPy": [wfdb_error(folder / f"wfdb/{name}.hea") for name in records],
        "Vital Recorder, by NumPy": [vital_error(path) for path in folder.glob("vital/*")],
        "LabChart, by NumPy": [labchart_error()],
        "LabVIEW, by pandas": [lvm_error(path) for path in folder.glob("lvm/*")]}
    card = Scorecard()
    for name, found in errors.items():
        card.at_most(f"{name}: largest relative error in {len(found)} files", max(found), 2e-7)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
