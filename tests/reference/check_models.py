"""The models against their sources' experiments, integrated independently with SciPy."""
import io
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from harness import ROOT, Scorecard, cli

CARD = Scorecard()


def run(name: str, changes: dict[str, object] | None = None, **values: float) -> pd.DataFrame:
    """A built-in scenario, with other fields and parameters, indexed by time."""
    scenario = json.loads((ROOT / "resources" / "scenarios" / f"{name}.json").read_text())
    scenario.update(changes or {})
    scenario["parameters"].update(values)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scenario.json"
        path.write_text(json.dumps(scenario))
        return pd.read_csv(io.StringIO(cli("model", "run", path, "--out", "-")), index_col=0)


def hold(measure: str, value: float, expected: float, floor: float = 0.1) -> None:
    """Within 2%, or `floor` where that is wider."""
    CARD.at_most(f"{measure}: {value:.4g} against {expected:g}, off by",
                 abs(value - expected), max(0.02 * abs(expected), floor))


def postures(title: str, table: pd.DataFrame, lying: float, sitting: float) -> None:
    hold(f"{title}, lying", table.icp.loc[1200:3600].mean(), lying)
    hold(f"{title}, sitting", table.icp.loc[4800:7200].mean(), sitting)


def csf() -> None:
    postures("No shunt", run("posture"), 10, -5.09)
    hold("Rout 37.14", run("posture", rout=37.14).icp.iloc[0], 20)
    beats = run("posture", {"duration_s": 5, "sample_s": 0.01}, pulse_volume=1.14)
    hold("Pulse amplitude", np.ptp(beats.icp.to_numpy()), 1.14, 0)
    valve = run("posture-shunt")
    postures("Valve", valve, 9.07, -22.2)
    hold("Peak flow", valve.shunt_flow.max(), 4.63, 0)
    fall = valve.icp.loc[3600:] < valve.icp.loc[4800:7200].mean() + 1
    hold("Minutes to within 1 mmHg", fall.idxmax() / 60 - 60, 7.9, 0)
    rise = valve.icp.loc[7200:] > valve.icp.loc[1200:3600].mean() - 1
    hold("Minutes of recovery", rise.idxmax() / 60 - 120, 36.5, 0)
    postures("Hydrocephalus", run("posture-shunt", rout=37.14, opening=8.29), 10.75, -21.1)
    unit = {"opening": 8.54, "gravitational": 16.98 - 8.54}
    postures("Gravitational unit", run("posture-shunt", None, **unit), 10, -12.4)
    CARD.report("Day, valve", run("shunt-day").icp_difference.abs().mean())
    CARD.report("Day, with the unit", run("shunt-day", None, **unit).icp_difference.abs().mean())


def circulation() -> None:
    hold("Arrest", run("arrest").abp.iloc[-1], 6.94)
    hold("Arrest, contracted", run("arrest", initial_tone=1).abp.iloc[-1], 24.1)
    bled = run("haemorrhage")
    hold("Fall at 10% loss", 96 - bled.abp.loc[400], 1.63)
    unregulated = run("haemorrhage", {"duration_s": 400}, autonomic=0, contraction=0)
    hold("The same without reflexes", 96 - unregulated.abp.iloc[-1], 61.8)
    hold("ABP at 30% loss", bled.abp.loc[1200], 54.4)
    hold("ABP at 40% loss", bled.abp.loc[1600], 32)
    for loss, lowest in {24: 77.7, 28: 61, 31: 51.4, 36: 39.7, 41: 29.1, 43: 14.5}.items():
        stopped = run("haemorrhage", {"events": [{"time_s": 40 * loss, "set": {"bleeding": 0}}]})
        hold(f"Lowest ABP for {loss}%", stopped.abp.min(), lowest)
    hold("Loss at collapse", bled.loss_percent.iloc[-1], 44)


def whole_body() -> None:
    pulse = run("whole-body-pulse").loc[55:]
    hold("Systolic", pulse.abp.max(), 119.1)
    hold("Diastolic", pulse.abp.min(), 80.3)
    hold("Cerebral systolic", pulse.cerebral_arterial.max(), 99.2)
    hold("Cerebral diastolic", pulse.cerebral_arterial.min(), 65.2)
    infused = run("whole-body-infusion")
    rise = infused.iloc[-1] - infused.iloc[0]
    hold("Outflow conductance", rise.absorption / rise.spinal_csf, 0.1135, 0)
    hold("Whole-body arrest", run("whole-body-arrest").abp.iloc[-1], 7.6)
    cases: tuple[tuple[str, str, dict[str, float], float], ...] = (
        ("standing", "whole-body-standing", {}, 100),
        ("standing, no sympathetic terms", "whole-body-standing", {"sympathetic": 0}, 96.7),
        ("45% loss", "whole-body-haemorrhage", {}, 64),
        ("45% loss, no reflex", "whole-body-haemorrhage", {"arteriolar_reflex": 0}, 2),
    )
    for title, name, values, percent in cases:
        flow = run(name, None, **values).cerebral_flow
        hold(f"Cerebral flow, {title}", 100 * flow.iloc[-1] / flow.iloc[0], percent, 0.5)
    bled = run("whole-body-haemorrhage")
    hold("Percent fall over the first 10%", 100 - bled.abp.loc[400] / 0.96, 17, 0.5)


if __name__ == "__main__":
    csf()
    circulation()
    whole_body()
    sys.exit(CARD.exit_status())
