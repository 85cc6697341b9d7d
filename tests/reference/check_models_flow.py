"""Cerebral inflow from a real ABP, against the flow velocity that was measured beside it."""
import sys

import numpy as np
import pandas as pd

from harness import Scorecard, cli_table, recording

STEPS_PER_SECOND = 25
path = recording("tcd/abp-cbfv-1khz.csv")
table = cli_table("model", "cerebral-flow", path, "--out", "-")
velocity = pd.read_csv(path).mcav
table["velocity"] = velocity.groupby(np.arange(len(velocity)) // (1000 // STEPS_PER_SECOND)).mean()
pulses = table - table.rolling(2 * STEPS_PER_SECOND, center=True).mean()


def likeness(column: str) -> float:
    """The correlation with the velocity's pulse, at the best delay up to 0.2 s either way."""
    return max(pulses[column].shift(lag).corr(pulses.velocity) for lag in range(-5, 6))


card = Scorecard()
card.at_least("Pulse of the inflow against CBFV", likeness("cerebral_inflow"), 0.7, "0.74")
card.about("Pulse of ABP itself against CBFV", likeness("abp"), "0.87")
card.report("Mean cerebral flow, mL/min", table.cerebral_flow.mean())
sys.exit(card.exit_status())
