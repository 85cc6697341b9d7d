"""The indices of brain oxygen, those that rest on other indices, and a second ICP's.

pandas computes the first two kinds from the file's own numbers. A second ICP must give what the
same wave gives as the only ICP of a recording.
"""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Scorecard, cli, cli_table
from scipy.signal import lfilter

OPTIMAL_MAP = 88


def numerics(hours: int, seed: int) -> pd.DataFrame:
    """Means of 10 s. ICP and rSO2 follow ABP's slow waves least at OPTIMAL_MAP."""
    random = np.random.default_rng(seed)
    time_s = np.arange(0, hours * 3600, 10)

    def noise(memory: float) -> np.ndarray:
        values = lfilter([1], [1, -memory], random.normal(size=len(time_s)))
        return values / values.std()

    level = OPTIMAL_MAP + 16 * np.sin(2 * np.pi * time_s / 9000) + 2 * noise(0.995)
    gain = np.minimum(-0.1 + 0.4 * ((level - OPTIMAL_MAP) / 15) ** 2, 0.5)
    waves = 3 * noise(0.6)
    return pd.DataFrame({"time_s": time_s, "abp": level + waves,
                         "icp": 15 + gain * waves + 0.8 * noise(0.6),
                         "rso2": 62 + gain * waves + 0.8 * noise(0.6),
                         "rso2_right": 51 + 3 * noise(0.98),
                         "pbto2": 21 + 0.2 * waves + 3 * noise(0.99)}).round(2)


def worst(given: pd.Series, expected: pd.Series, least_share: float = 0.9) -> float:
    """The largest difference; infinite where too few values are given."""
    return float((given - expected).abs().max()) if given.notna().mean() >= least_share else np.inf


def check_oxygen(card: Scorecard, path: Path) -> None:
    table = numerics(12, 1)
    table.loc[600:700, ["rso2", "pbto2"]] = np.nan
    table.to_csv(path, index=False)
    trends = cli_table("analyze", path, "--keep-artefacts", "--trends", "-")
    table["cpp"] = table.abp - table.icp
    for name, x, y in (("cox", "abp", "rso2"), ("cox_2", "abp", "rso2_right"),
                       ("orx", "cpp", "pbto2")):
        # Monro holds a last value for a while, so the gap is taken from its own trend.
        known = table[y].ffill().where(trends[y.replace("right", "2")].notna())
        expected = table[x].rolling(30, min_periods=15).corr(known)
        card.at_most(f"{name}: largest difference from pandas", worst(trends[name], expected), 1e-3)
    burden = cli_table("burden", path).set_index("measure").value
    cli("batch", path.parent, "--out", path.parent / "batch")
    batch = pd.read_csv(path.parent / "batch" / "summary.csv").iloc[0]
    for name, column, limit in (("pbto2_dose", "pbto2", 20), ("rso2_dose_2", "rso2_right", 50)):
        dose = ((limit - table[column]).clip(lower=0) / 360).sum()
        card.at_most(f"{name}: difference from pandas, %",
                     100 * max(abs(given / dose - 1) for given in
                               (trends[name].iloc[-1], burden[name], batch[name])), 0.01)
    card.at_most("delta_cpp: largest difference from pandas",
                 worst(trends.delta_cpp, table.cpp - trends.cppopt, 0.6), 1e-3)
    known = trends.cpp_lower.notna()
    share = 100 * (table.cpp < trends.cpp_lower)[known].mean()
    card.at_most(f"Time under the lower limit, {share:.0f}%: difference from pandas",
                 abs(batch.cpp_below_lower - share) if share > 5 else np.inf, 0.1)


def check_mapopt(card: Scorecard, path: Path) -> None:
    near, invented = [], []
    for seed in range(10, 18):
        table = numerics(12, seed).drop(columns=["icp", "rso2_right"])
        table.to_csv(path, index=False)
        found = cli_table("analyze", path, "--trends", "-").mapopt[4 * 360:]
        near.append(100 * ((found - OPTIMAL_MAP).abs() <= 3).mean())
        table.assign(rso2=numerics(12, seed + 100).rso2_right).to_csv(path, index=False)
        found = cli_table("analyze", path, "--trends", "-").mapopt[4 * 360:]
        invented.append(100 * found.notna().mean())
    card.at_least("MAPopt within 3 mmHg after 4 h, % of time", float(np.mean(near)), 80, "100")
    card.at_most("MAPopt given where there is none, % of time", float(np.mean(invented)), 10, "2")


def check_second_icp(card: Scorecard, folder: Path) -> None:
    waves = []
    for name in ("default", "impaired"):
        session, text = folder / f"{name}.monro", folder / f"{name}.csv"
        cli("record", "--source", f"simulator:{name}", "--speed", "max", "--duration", 600,
            "--session", session)
        cli("export", session, text)
        waves.append(pd.read_csv(text).rename(columns=lambda each: each[:3].lower()))
    both = pd.DataFrame({"time_s": waves[0].tim, "icp": waves[0].icp, "icp2": waves[1].icp,
                         "abp": waves[1].abp})
    both.to_csv(folder / "both.csv", index=False)
    both.drop(columns="icp").to_csv(folder / "alone.csv", index=False)
    two, one = (cli_table("analyze", folder / name, "--trends", "-")
                for name in ("both.csv", "alone.csv"))
    for name in ("prx", "rap", "amp", "p2p1", "shape_class"):
        card.at_most(f"{name}_2: largest difference from that ICP alone",
                     worst(two[name + "_2"], one[name], 0.7), 0.01)
    card.at_least("P2/P1 of the two differs by", (two.p2p1 - two.p2p1_2).abs().median(), 0.1)
    rap = one.icp.rolling(30, min_periods=15).corr(one.amp)
    card.at_most("wicp: largest difference from pandas", worst(one.wicp, (1 - rap) * one.icp, 0.7),
                 1e-3)


def main() -> int:
    card = Scorecard()
    with tempfile.TemporaryDirectory() as name:
        check_oxygen(card, Path(name) / "oxygen.csv")
        check_mapopt(card, Path(name) / "mapopt.csv")
        check_second_icp(card, Path(name))
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
