"""PRx's interval on simulated slow waves of known correlation, and its notes on real patients."""
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd
from harness import Scorecard, cli, cli_table, recording
from scipy import signal

Array = npt.NDArray[np.float64]
WINDOWS = 1000
BLOCKS = 30 * WINDOWS
RANDOM = np.random.default_rng(0)


def autoregressive(memory: float) -> Callable[[], Array]:
    return lambda: np.asarray(signal.lfilter([1], [1, -memory], RANDOM.normal(size=BLOCKS)))


def band(low_hz: float, high_hz: float) -> Callable[[], Array]:
    passed = signal.butter(2, (low_hz, high_hz), "band", fs=1, output="sos")
    return lambda: np.asarray(
        signal.sosfiltfilt(passed, RANDOM.normal(size=10 * BLOCKS)).reshape(-1, 10).mean(axis=1))


def trends_of(table: pd.DataFrame) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "made.csv"
        table.to_csv(path, index=False, float_format="%.3f")
        return cli_table("analyze", path, "--trends", "-").set_index("time_s")


def prx_with_notes(path: Path) -> tuple[pd.Series, pd.Series]:
    prx = cli_table("analyze", path, "--trends", "-").set_index("time_s").prx
    notes = cli_table("analyze", path, "--notes", "-").fillna("").query("trend == 'prx'")
    return prx, notes.set_index("time_s").note.reindex(prx.index, method="ffill")


def check_interval(card: Scorecard) -> None:
    """Each kind has 1000 windows that do not overlap, a fifth of them at each true PRx."""
    true = np.repeat([-0.8, -0.3, 0, 0.4, 0.8], BLOCKS // 5)
    for name, wave in (("white", autoregressive(0)), ("AR(1) of 0.6", autoregressive(0.6)),
                       ("AR(1) of 0.9", autoregressive(0.9)), ("0.005-0.05 Hz", band(0.005, 0.05)),
                       ("0.003-0.015 Hz", band(0.003, 0.015))):
        shared, own = (values / values.std() for values in (wave(), wave()))
        ours = trends_of(pd.DataFrame({
            "time_s": 10 * np.arange(BLOCKS), "abp": 90 + 4 * shared,
            "icp": 15 + 1.5 * (true * shared + np.sqrt(1 - true**2) * own)})).iloc[29::30]
        given = ours.prx.notna()
        held = 100 * ((ours.prx_low <= true[::30]) & (true[::30] <= ours.prx_high))[given].mean()
        card.at_least(f"PRx's interval holds the truth, {name}, %", held, 90)
        card.at_most("The same", held, 97)
        card.at_least("Windows with a value, %", 100 * given.mean(), 99)


def check_moves(card: Scorecard, seconds: int, found_after_s: int) -> None:
    """The bed is moved by adding 8 or -12 mmHg to both real pressures."""
    errors, given = [], []
    for name in ("charis-10", "surge-abp-icp"):
        waves = pd.read_csv(recording(f"icp/{name}.csv")).iloc[:, :3]
        waves = waves[waves.time_s < 800]
        clean = trends_of(waves).prx
        for at, mmhg in ((243, 8), (307, -12), (371, 8), (525, -12)):
            moved = waves.copy()
            moved.iloc[:, 1:] += mmhg * ((waves[["time_s"]].to_numpy() - at) / seconds).clip(0, 1)
            prx = trends_of(moved).prx.loc[at + found_after_s:at + 300]
            errors += list((prx - clean).abs().dropna())
            given += list(prx.notna())
    # A known miss: the slowest move is lost where ICP has waves of nearly its size.
    most, least = {3: (0.04, 96), 20: (0.06, 97), 40: (0.105, 93.5)}[seconds]
    card.at_most(f"PRx after a move of the bed in {seconds} s: median error", np.median(errors),
                 most)
    card.at_least("Within 0.3, %", 100 * sum(error <= 0.3 for error in errors) / len(errors),
                  least)
    card.at_least("Values given, %", 100 * np.mean(given), 99)


def check_real_changes(card: Scorecard) -> None:
    """ABP changes, and ICP follows 3 s later with its pulse."""
    kept = []
    for name in ("charis-10", "surge-abp-icp"):
        waves = pd.read_csv(recording(f"icp/{name}.csv")).iloc[:, :3].dropna()
        time, abp, icp = waves[waves.time_s < 800].to_numpy().T
        pulse = signal.sosfiltfilt(
            signal.butter(2, 0.2, "high", fs=1 / time[1], output="sos"), icp)
        for at in (243, 307, 371):
            for by_abp, by_icp, seconds in ((25, 8, 30), (-20, -6, 12), (30, 10, 6), (12, 10, 30)):
                leads, follows = (((time - at - lag) / seconds).clip(0, 1) for lag in (0, 3))
                shifts = trends_of(pd.DataFrame({
                    "time_s": time, "abp": abp + by_abp * leads,
                    "icp": icp + by_icp * follows * (1 + 0.03 * pulse)})).level_shift
                kept.append(not shifts.any())
    card.at_least(f"Of {len(kept)} real changes, those not taken for a move, %",
                  100 * sum(kept) / len(kept), 100)


def check_lone_move(card: Scorecard) -> None:
    """The arterial transducer alone is moved, in 3 s."""
    guarded = []
    for name in ("charis-10", "surge-abp-icp"):
        waves = pd.read_csv(recording(f"icp/{name}.csv")).iloc[:, :3]
        waves = waves[waves.time_s < 800].rename(columns={"abp_mmHg": "abp"})
        clean = trends_of(waves).prx
        for at, mmhg in ((243, 12), (307, -12), (371, 12), (525, -12)):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "moved.csv"
                waves.assign(abp=waves.abp + mmhg * ((waves.time_s - at) / 3).clip(0, 1)).to_csv(
                    path, index=False, float_format="%.3f")
                prx, note = prx_with_notes(path)
            fine = ((prx - clean).abs() <= 0.3) | note.str.contains("step|shift")
            guarded += list(fine.loc[at:at + 300])
    card.at_least("PRx after a move of one transducer: within 0.3 or noted, %",
                  100 * np.mean(guarded), 94)


def check_plateau_waves(card: Scorecard) -> None:
    """ICP then follows ABP passively."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plateau.monro"
        cli("record", "--source", "simulator:plateau", "--speed", "max", "--duration", 6100,
            "--session", path)
        card.at_most("Moves found in four simulated plateau waves",
                     cli("analyze", path, "--findings", "-").count("level_shift"), 0)


def check_summary(card: Scorecard) -> None:
    """Reactivity is intact throughout, and both pressures step once."""
    time = 10 * np.arange(120)
    wave, step = np.sin(time / 14), time >= 600
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "made.csv"
        pd.DataFrame({"time_s": time, "abp": 90 + 2 * wave + 25 * step,
                      "icp": 12 - 0.4 * wave + 5 * step}).to_csv(path, index=False)
        summary = cli_table("summary", path).iloc[-1]
        prx = cli_table("analyze", path, "--trends", "-").prx
        card.at_most("A summary's PRx against its trend, where a step decides some of it",
                     abs(summary.prx_mean - prx.mean()), 0.001)
        card.at_least("It says so", "prx_mean: decided by one step" in summary.notes, 1)


def check_real_patients(card: Scorecard) -> None:
    # The first has several real steps of ICP, and the last its surge.
    for name, most in (("tbi-hour.hdf5", 28), ("charis-10.csv", 0), ("surge-abp-icp.csv", 10)):
        path = recording(f"icp/{name}")
        trends = cli_table("analyze", path, "--trends", "-").set_index("time_s")
        note = prx_with_notes(path)[1].loc[300:]
        card.at_most(f"{name}: PRx withheld for want of variation, or noted as shifted, %",
                     100 * note.str.contains("variation|sparse|shift").mean(), 0)
        card.at_most("Noted as decided by one step, %", 100 * note.str.contains("step").mean(),
                     most)
        jumps = trends.icp.dropna().diff().abs().reindex(trends.index).fillna(0)
        smooth = jumps.rolling(30).max().loc[300:] < 0.5
        card.known_miss("So noted without a jump of 0.5 mmHg in ICP, %",
                        100 * (note.str.contains("step") & smooth).mean(), 0, 7)


def main() -> int:
    card = Scorecard()
    check_interval(card)
    for seconds, found_after_s in ((3, 0), (20, 40), (40, 70)):
        check_moves(card, seconds, found_after_s)
    check_real_changes(card)
    check_lone_move(card)
    check_plateau_waves(card)
    check_summary(card)
    check_real_patients(card)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
