"""Turns a source file into the recording that the tests read. recordings.csv names the functions
and gives their arguments."""
import bz2
import gzip
import io
import lzma
import re
import struct

import h5py
import numpy as np
import pandas as pd
from scipy.io import loadmat

RATE_HZ = 125


def text(heading: str, formats: str, *columns: np.ndarray) -> bytes:
    out = io.BytesIO()
    np.savetxt(out, np.column_stack(columns), formats, header=heading, comments="")
    return out.getvalue()


def variable(source: bytes, name: str) -> np.ndarray:
    return loadmat(io.BytesIO(source))[name].ravel().astype(float)


def timed(heading: str, formats: str, *waves: np.ndarray, first: int = 0) -> bytes:
    time_s = (first + np.arange(len(waves[0]))) / RATE_HZ
    return text(f"time_s,{heading}", f"%.3f,{formats}", time_s, *waves)


def prx(abp: np.ndarray, icp: np.ndarray, rate_hz: int) -> bytes:
    """Each minute, as clintools computes it. The checksums are those of clintools' own results."""
    means = pd.DataFrame({"abp": abp, "icp": icp}).groupby(
        np.arange(len(abp)) // (10 * rate_hz) + 1).mean()
    values = means.abp.rolling(30).corr(means.icp).iloc[29::6]
    return text("time_s,prx", "%d,%g", 10 * values.index, values.round(5))


def copy(source: bytes) -> bytes:
    return source


def hour_prx(source: bytes) -> bytes:
    with h5py.File(io.BytesIO(source)) as file:
        return prx(file["waves/art"][:].astype(float), file["waves/icp"][:].astype(float), 100)


def surge(source: bytes) -> bytes:
    return timed("abp_mmHg,icp_mmHg", "%g,%g", variable(source, "abp"), variable(source, "icp"))


def surge_prx(source: bytes) -> bytes:
    return prx(variable(source, "abp"), variable(source, "icp"), RATE_HZ)


def composite(source: bytes) -> bytes:
    return timed("icp_mmHg", "%g", variable(source, "icpcomposite"))


def means(source: bytes) -> bytes:
    time_s = variable(source, "time")
    return text("time_s,icp", "%d,%g", time_s - time_s[0], variable(source, "ICP_mean"))


def line(source: bytes) -> bytes:
    table = pd.read_excel(io.BytesIO(source), header=None, skiprows=2, usecols=range(3),
                          names=["time_s", "abp", "cvp"], dtype=float)
    table.time_s = (table.time_s - table.time_s[0]).round(2)
    return table.to_csv(index=False).encode()


def mimic_mmhg(source: bytes, gain: str) -> np.ndarray:
    return (variable(source, "val") + 1600) / float(gain)


def mimic(source: bytes, gain: str) -> bytes:
    return text("abp_mmHg", "%.2f", mimic_mmhg(source, gain))


def mimic_span(source: bytes, gain: str, from_s: str, to_s: str) -> bytes:
    first, end = int(from_s) * RATE_HZ, int(to_s) * RATE_HZ
    return timed("abp_mmHg", "%.3f", mimic_mmhg(source, gain)[first:end], first=first)


def mimic_minute(source: bytes) -> bytes:
    """The third of three signals in WFDB's format 80."""
    counts = np.frombuffer(source, "u1")[2::3][:60 * RATE_HZ].astype(int) - 128
    return timed("abp_mmHg", "%.3f", (counts + 100) / 0.833333)


def peaks(source: bytes, name: str) -> bytes:
    return text("peak_s", "%.3f", (np.sort(variable(source, name)) - 1) / RATE_HZ)


def ppg(source: bytes) -> bytes:
    return text("ppg", "%d", np.frombuffer(source, "<i4"))


def r_table(source: bytes, rows: str, *names: str) -> bytes:
    """The first vectors of this length in an .rda file, where 13 marks integers and 14 doubles."""
    plain = {b"BZ": bz2, b"\x1f\x8b": gzip, b"\xfd7": lzma}[source[:2]].decompress(source)
    starts = re.finditer(rb"\0\0\0([\x0d\x0e])" + re.escape(struct.pack(">i", int(rows))), plain)
    columns = [np.frombuffer(plain, ">i4" if start[1] == b"\x0d" else ">f8", int(rows), start.end())
               for start in starts][:len(names)]
    return text(",".join(names), ",".join(["%.15g"] * len(names)), *columns)
