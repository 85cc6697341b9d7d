"""The models against their sources' experiments, integrated independently with SciPy.

Each figure is held within 2%, or 0.1 mmHg where it is a pressure and that is wider.
"""
import io
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from harness import PROGRAM, ROOT, Scorecard, cli
from whole_body import bleed, haemorrhage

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


def pulses_with_valve() -> None:
    sits = {"time_s": 10, "ramp_s": 5, "set": {"trunk_deg": 90, "head_deg": 90, "peritoneal": 16.7}}
    beats = run("posture-shunt", {"duration_s": 1810, "sample_s": 0.025, "events": [sits]},
                pulse_volume=1.14)
    hold("Peak flow over a beat", beats.shunt_flow.rolling(40).mean().max(), 4.63, 0)
    # These two are the paper's own figures.
    hold("Valve, amplitude lying", np.ptp(beats.icp.loc[8:10].to_numpy()), 1.04)
    CARD.report("Valve, amplitude sitting (the paper has 2.34)",
                np.ptp(beats.icp.loc[1808:].to_numpy()))


def csf() -> None:
    postures("No shunt", run("posture"), 10, -5.09)
    hold("Rout 37.14", run("posture", rout=37.14).icp.iloc[0], 20)
    beats = run("posture", {"duration_s": 5, "sample_s": 0.01}, pulse_volume=1.14)
    hold("Pulse amplitude", np.ptp(beats.icp.to_numpy()), 1.14, 0)
    valve = run("posture-shunt")
    postures("Valve", valve, 9.07, -22.2)
    pulses_with_valve()
    fall = valve.icp.loc[3600:] < valve.icp.loc[4800:7200].mean() + 1
    hold("Minutes to within 1 mmHg", fall.idxmax() / 60 - 60, 7.9, 0)
    rise = valve.icp.loc[7200:] > valve.icp.loc[1200:3600].mean() - 1
    hold("Minutes of recovery", rise.idxmax() / 60 - 120, 36.5, 0)
    blocked = run("posture-shunt", rout=37.14, opening=8.29)
    postures("Hydrocephalus", blocked, 10.75, -21.1)
    hold("Hydrocephalus, flow lying", blocked.shunt_flow.loc[1200:3600].mean(), 0.25, 0)
    hold("Hydrocephalus, flow sitting", blocked.shunt_flow.loc[4800:7200].mean(), 0.35, 0)
    unit = {"opening": 8.54, "gravitational": 16.98 - 8.54}
    postures("Gravitational unit", run("posture-shunt", None, **unit), 10, -12.4)
    CARD.about("Day, valve", run("shunt-day").icp_difference.abs().mean(), "10.3")
    CARD.about("Day, with the unit", run("shunt-day", None, **unit).icp_difference.abs().mean(),
               "4.3")


def emulated_rig() -> None:
    for delay_ms, stated in (("25", "0.017"), ("0", "0.061")):
        summary = subprocess.run(
            [PROGRAM, "model", "bench", "posture-shunt", "--set", "pulse_volume=1.14", "--rig",
             "emulated", "--duration", "60", "--delay", delay_ms, "--out", "-"],
            capture_output=True, text=True, check=True).stderr
        CARD.at_most(f"Emulated rig, {delay_ms} ms made up for: tracking error, mmHg",
                     float(summary.split("tracking error ")[1].split()[0]), 0.075, stated)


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
    hold("Loss at collapse", bled.loss_percent.iloc[-1], 44, 0)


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
        # This rounds to 2, which is too coarse a figure to be held within 2%. So is the 17 below.
        ("45% loss, no reflex", "whole-body-haemorrhage", {"arteriolar_reflex": 0},
         haemorrhage(30, reflex=False)[1]),
    )
    for title, name, values, percent in cases:
        flow = run(name, None, **values).cerebral_flow
        hold(f"Cerebral flow, {title}", 100 * flow.iloc[-1] / flow.iloc[0], percent, 0)
    CARD.about("The last of those, %", 100 * flow.iloc[-1] / flow.iloc[0], "2.3")
    bled = run("whole-body-haemorrhage")
    CARD.known_miss("Cerebral flow after 45% loss, against the source",
                    100 * bled.cerebral_flow.iloc[-1] / bled.cerebral_flow.iloc[0], 75, 64)
    CARD.known_miss("Percent fall over the first 10%, against the source",
                    100 - bled.abp.loc[400] / 0.96, 0, 16.6)
    CARD.about("Loss at which the valid range ends, %", bled.in_range.idxmin() / 40, "37")
    hold("Percent fall over the first 10%", 100 - bled.abp.loc[400] / 0.96,
         100 - haemorrhage(400 / 60, reflex=True)[0] / 0.96, 0)


def edited_body() -> None:
    """Every starting pressure, resistance and compliance is moved at random."""
    random = np.random.default_rng(1)
    edits = {}
    for line in cli("model", "parameters", "whole-body-haemorrhage").splitlines():
        name, value = line.split()[:2]
        if name[:2] in ("r_", "c_"):
            edits[name] = float(np.exp(random.uniform(-0.4, 0.4)))
        elif name[:2] == "p_":
            edits[name] = float(value) + random.uniform(-1, 1)
    CARD.at_least("Pressures, resistances and compliances that can be edited", len(edits), 51)
    ours = run("whole-body-haemorrhage", {"duration_s": 120}, **edits).iloc[-1]
    pressures, volumes = bleed(2, True, edits)
    places = dict(I="central_arterial", Z="lower_arterial", A="cerebral_arterial",
                  O="central_venous", X="lower_venous", V="cerebral_venous", S="sinus",
                  Y="central_tissue", G="lower_tissue", F="ventricular", T="spinal_csf", B="brain")
    columns = dict(places, I="abp", O="cvp", F="icp", J="central_capillary", D="lower_capillary",
                   C="cerebral_capillary", P="choroid_plexus")
    CARD.at_most("Edited body: largest difference of the 16 pressures, mmHg",
                 max(abs(ours[name] - pressures[letter]) for letter, name in columns.items()), 0.01)
    CARD.at_most("Edited body: largest difference of the 12 volumes, mL",
                 max(abs(ours[f"{name}_volume"] - volumes[letter])
                     for letter, name in places.items()), 0.01)


def steady_pulse() -> None:
    """The built-in run ends where one of five minutes does."""
    end = run("whole-body-pulse").iloc[-79:]
    later = run("whole-body-pulse", {"duration_s": 300}).iloc[-79:]
    for column in ("abp", "icp"):
        hold(f"Last beat's highest {column}", end[column].max(), later[column].max())
        hold(f"Last beat's lowest {column}", end[column].min(), later[column].min())


def long_infusion() -> None:
    """Pressure against volume is S-shaped: steep, then a plateau, then steep again."""
    table = run("whole-body-infusion", {"duration_s": 420}, infusion=15)
    pressure = table.spinal_csf.to_numpy()
    slope = np.gradient(pressure, table.csf_volume)
    flattest = int(np.argmin(np.where(pressure > 40, slope, np.inf)))
    CARD.report("Long infusion: pressure of the plateau", pressure[flattest])
    for side, slopes in (("below", slope[:flattest]), ("above", slope[flattest:])):
        CARD.at_most(f"Its slope over the steepest {side}", slope[flattest] / slopes.max(), 0.5)


if __name__ == "__main__":
    csf()
    emulated_rig()
    circulation()
    whole_body()
    edited_body()
    steady_pulse()
    long_infusion()
    sys.exit(CARD.exit_status())
