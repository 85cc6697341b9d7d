"""The infusion fit on random patients, integrated by SciPy, with pulses, slow waves and noise."""
import json
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.signal import butter, lfilter, sosfilt

from harness import Scorecard, cli

PATIENTS = 40
RATE_HZ = 10
START_S, STOP_S, END_S = 600, 2400, 3600
ML_PER_MIN = 1.5
# By the baseline's wander: patients within the limit, median error, and intervals that hold.
STATED = {(0, "rout"): (40, "0.03", 40), (0, "elastance"): (40, "1.0", 40),
          (1, "rout"): (33, "2.6", 37), (1, "elastance"): (15, "21", 38)}


def patient(seed: int, wander_mmhg: float) -> tuple[dict[str, float], np.ndarray]:
    """The true parameters, and ICP.

    Slow waves have periods of 20 to 180 s and an RMS of 1 mmHg at rest; they and the pulse grow
    with ICP. The baseline wanders by this RMS, with a memory of 2 min.
    """
    random = np.random.default_rng(seed)
    truth = {"rout": random.uniform(8, 22), "elastance": random.uniform(0.1, 0.3),
             "p0": random.uniform(0, 5), "baseline": random.uniform(10, 15)}
    rout, elastance, p0, baseline = truth.values()

    def slope(time_s: float, icp: np.ndarray) -> np.ndarray:
        inflow = ML_PER_MIN * (START_S <= time_s < STOP_S) + (baseline - icp) / rout
        return elastance * (icp - p0) * inflow / 60

    time_s = np.arange(0, END_S, 1 / RATE_HZ)
    mean = solve_ivp(slope, (0, END_S), [baseline], t_eval=time_s, max_step=20, rtol=1e-6).y[0]
    slow = sosfilt(butter(2, [1 / 180, 1 / 20], "bandpass", fs=RATE_HZ, output="sos"),
                   random.normal(size=len(time_s)))
    stiffening = (mean - p0) / (baseline - p0)
    kept = np.exp(-1 / (120 * RATE_HZ))
    wander = lfilter([np.sqrt(1 - kept ** 2)], [1, -kept], random.normal(size=len(time_s)))
    waves = slow / slow.std() * np.sqrt(stiffening) + wander_mmhg * wander
    pulses = stiffening * (np.sin(7.3 * time_s) + 0.4 * np.sin(1.5 * time_s))
    return truth, mean + waves + pulses + random.normal(0, 0.5, len(time_s))


def fit(icp: np.ndarray, *more: object) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "test.csv"
        path.write_text("icp\n" + "\n".join(map(str, icp.round(2).tolist())) + "\n")
        return json.loads(cli("model", "fit-infusion", path, "--rate", RATE_HZ, "--json",
                              "--infusion-rate", ML_PER_MIN, "--start", START_S, *more))


def percent(cases: Iterable[object]) -> float:
    return 100 * float(np.mean([bool(case) for case in cases]))


def main() -> int:
    card = Scorecard()
    for title, wander_mmhg, warned in (("steady baseline", 0, "9"), ("wandering", 1, "40")):
        patients = [patient(seed, wander_mmhg) for seed in range(PATIENTS)]
        trials = [(truth, fit(icp, "--stop", STOP_S)) for truth, icp in patients]
        for name, limit in (("rout", 5), ("elastance", 15)):
            reached, median, holding = STATED[wander_mmhg, name]
            errors = np.array([100 * abs((got[name] or np.inf) / truth[name] - 1)
                               for truth, got in trials])
            card.about(f"{title}: {name}, median error (%)", float(np.median(errors)), median)
            within = f"{title}: {name} within {limit}%, of {PATIENTS}"
            # A baseline that wanders on the test's own time scale cannot be told from the curve.
            if wander_mmhg > 0:
                card.known_miss(within, sum(errors <= limit), 0.95 * PATIENTS, reached)
            else:
                card.at_least(within, sum(errors <= limit), reached)
            held = [got[f"{name}_interval"][0] <= truth[name] <= got[f"{name}_interval"][1]
                    for truth, got in trials]
            card.at_least(f"{title}: {name} inside its interval, of {PATIENTS}", sum(held), holding)
        card.about(f"{title}: cannot separate, of {PATIENTS}",
                   sum("cannot separate" in got["note"] for _, got in trials), warned)

    truth, icp = patient(0, 0)
    found = fit(icp)
    card.at_most("No --stop: error of Rout (%)", 100 * abs(found["rout"] / truth["rout"] - 1), 5)
    brief = [fit(patient(seed, 0)[1][:(START_S + 150) * RATE_HZ]) for seed in range(10)]
    card.at_least("Tests of 2.5 min that say they cannot separate the parameters (%)",
                  percent(["cannot separate" in got["note"] for got in brief]), 100)
    early = [(truth["rout"], fit(icp[:(START_S + seconds) * RATE_HZ]))
             for truth, icp in (patient(seed, 0) for seed in range(15)) for seconds in (210, 300)]
    card.at_most("Tests of 3.5 and 5 min that give a Rout whose interval misses (%)", percent(
        [got["rout"] is not None and not got["rout_interval"][0] <= rout <= got["rout_interval"][1]
         for rout, got in early]), 5)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
