"""Recordings as programs other than Monro read them. Each gives signals by name."""
import ctypes
import ctypes.util
import gzip
import re
import struct
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
import pandas as pd


class Signal(NamedTuple):
    times: np.ndarray
    values: np.ndarray

    def valid(self) -> "Signal":
        kept = np.isfinite(self.values)
        return Signal(self.times[kept], self.values[kept])


Signals = dict[str, Signal]


def even(values: np.ndarray, rate: float) -> Signal:
    return Signal(np.arange(len(values)) / rate, np.asarray(values, float))


def joined(pieces: list[Signal]) -> Signal:
    return Signal(*(np.concatenate(column) for column in zip(*pieces)))


def read_csv(path: Path) -> Signals:
    table = pd.read_csv(path, float_precision="round_trip")
    return {re.sub(r"\[.*", "", name): Signal(table.time_s.to_numpy(), table[name].to_numpy(float))
            for name in table.columns[1:]}


def read_hdf5(path: Path) -> Signals:
    signals = {}
    with h5py.File(path) as file:
        for group in (file[name] for name in ("waves", "numerics") if name in file):
            for name in (name for name in group if "." not in name):
                values = group[name][:].astype(float)
                signals[name] = joined([
                    Signal((int(start) - 1.6e15) / 1e6 + np.arange(length) / rate,
                           values[first:first + length])
                    for first, start, length, rate in group[name + ".index"][:]])
    origin = min(signal.times[0] for signal in signals.values())
    return {name: Signal(times - origin, values) for name, (times, values) in signals.items()}


def read_edf_header(content: bytes) -> tuple[float, list[list[str]]]:
    """The length of a record, and each signal's ten fields."""
    count, at, fields = int(content[252:256]), 256, []
    for width in (16, 80, 8, 8, 8, 8, 8, 80, 8, 32):
        fields.append([content[at + i * width:][:width].decode().strip() for i in range(count)])
        at += width * count
    return float(content[244:252]), [list(signal) for signal in zip(*fields)]


def read_with_edflib(path: Path) -> Signals:
    """EDFlib checks a header strictly, and reads no discontinuous file."""
    library = ctypes.CDLL(ctypes.util.find_library("edf"))
    header = (ctypes.c_int * (1 << 19))()
    assert library.edfopen_file_readonly(bytes(path), header, 2) == 0, f"EDFlib: error {header[1]}"
    record_s, described = read_edf_header(path.read_bytes())
    signals = {}
    for number, fields in enumerate(row for row in described if "Annotations" not in row[0]):
        values = np.empty(path.stat().st_size // 2)
        count = library.edfread_physical_samples(header[0], number, len(values),
                                                 values.ctypes.data_as(ctypes.c_void_p))
        signals[fields[0]] = even(values[:count], int(fields[8]) / record_s)
    library.edfclose_file(header[0])
    return signals


def read_discontinuous_edf(path: Path) -> Signals:
    content = path.read_bytes()
    record_s, described = read_edf_header(content)
    sizes = [int(fields[8]) for fields in described]
    records = np.frombuffer(content, "<i2", offset=256 * (len(sizes) + 1)).reshape(-1, sum(sizes))
    parts = dict(zip((row[0] for row in described), np.split(records, np.cumsum(sizes), axis=1)))
    onsets = np.array([float(row.tobytes().split(b"\x14")[0]) for row in parts["EDF Annotations"]])
    signals = {}
    for name, _, _, low, high, digital_low, digital_high, _, size, _ in described:
        if name != "EDF Annotations":
            times = onsets[:, None] - onsets[0] + np.arange(int(size)) * record_s / int(size)
            signals[name] = Signal(times.ravel(), np.interp(
                parts[name].ravel(), [int(digital_low), int(digital_high)],
                [float(low), float(high)]))
    return signals


def read_wfdb(path: Path) -> Signals:
    """Formats 16 and 32 in one file, by header(5) and signal(5); checks the stated checksums."""
    record, *lines = [line.split(" ", 8) for line in path.read_text().splitlines()
                      if not line.startswith("#")]
    bits = int(lines[0][1][:2])
    sizes = [int(line[1].partition("x")[2] or 1) for line in lines]
    frames = np.fromfile(path.parent / lines[0][0], f"<i{bits // 8}").reshape(-1, sum(sizes))
    assert len(frames) == int(record[3])
    signals = {}
    for line, size, part in zip(lines, sizes, np.split(frames, np.cumsum(sizes), axis=1)):
        counts = part.ravel().astype(np.int64)
        assert counts[0] == int(line[5]) and (counts.sum() - int(line[6])) % 65536 == 0
        gain, baseline = map(float, re.split("[()]", line[2])[:2])
        values = np.where(counts == -2 ** (bits - 1), np.nan, (counts - baseline) / gain)
        signals[line[8]] = even(values, size * float(record[2]))
    return signals


def read_vital(path: Path) -> dict[str, np.ndarray]:
    """The values of each track of numbers or waves, in the order of their records."""
    content = gzip.decompress(path.read_bytes())
    at = 10 + struct.unpack_from("<H", content, 8)[0]
    tracks: dict[int, tuple[str, int, str, float, float]] = {}
    values: dict[str, list[np.ndarray]] = {}
    while at + 5 <= len(content):
        kind, size = struct.unpack_from("<BI", content, at)
        body, at = content[at + 5:at + 5 + size], at + 5 + size
        if kind == 0 and body[2] in (1, 2):
            number, nature, code, length = struct.unpack_from("<HBBI", body)
            rest = 12 + length + struct.unpack_from("<I", body, 8 + length)[0]
            gain, offset = struct.unpack_from("<dd", body, rest + 16) if code > 2 else (1, 0)
            tracks[number] = (body[8:8 + length].decode(), nature, " fdbBhHiI"[code], gain, offset)
        elif kind == 1 and struct.unpack_from("<H", body, 10)[0] in tracks:
            name, nature, letter, gain, offset = tracks[struct.unpack_from("<H", body, 10)[0]]
            counts = np.frombuffer(body, "<" + letter, offset=16 if nature == 1 else 12)
            values.setdefault(name, []).append(offset + gain * counts.astype(float))
    return {name: np.concatenate(pieces) for name, pieces in values.items()}
