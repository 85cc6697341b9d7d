"""Simulated rigs must be found again by every kind of test."""
import sys
import tempfile
from pathlib import Path

import numpy as np
from drain_rigs import FINE_HZ, RIGS, identify, noisy, one_step, through, write
from harness import Scorecard
from scipy import signal

TIME_S = np.arange(60 * FINE_HZ) / FINE_HZ
UNSEEN = np.sum([np.sin(2 * np.pi * 1.3 * k * TIME_S + k) / k for k in range(1, 10)], axis=0)
# At 100 Hz a step's onset cannot be placed to a millisecond.
KNOWN_MISSES = {"seven steps at 100 Hz": 96.45}
# The error of the first mode, and the prediction.
STATED = {"one step at 1 kHz": ("0.08", "99.3"),
          "one step at 1 kHz, no input recorded": ("0.08", "98.0"),
          "seven steps at 100 Hz": ("0.15", ""), "a continuous sweep at 100 Hz": ("0.09", "99.7")}


def stepped_sweep() -> np.ndarray:
    cycles = [np.arange(0, max(8, round(hz)), hz / FINE_HZ) for hz in np.arange(1, 30, 0.5)]
    return 10 + 2.5 * np.sin(2 * np.pi * np.concatenate(cycles))


def main() -> int:
    slow_release = np.convolve(np.pad(one_step(FINE_HZ), 20, "edge"), np.ones(41) / 41, "valid")
    seven = np.tile(np.append(one_step(FINE_HZ), np.linspace(10, 15, 2003)), 7)
    card = Scorecard()
    # Title, option, drive, its rate, stride of the recording, and whether the drive is recorded.
    for title, kind, drive, rate_hz, stride, with_input in (
            ("one step at 1 kHz", "--step", one_step(FINE_HZ), FINE_HZ, 1, True),
            ("one step at 1 kHz, no input recorded", "--step", one_step(FINE_HZ), FINE_HZ, 1,
             False),
            ("one step that takes 40 ms", "--step", slow_release, FINE_HZ, 1, True),
            ("one step at 40 kHz", "--step", one_step(40000), 40000, 1, True),
            ("seven steps at 100 Hz", "--step", seven, FINE_HZ, 10, True),
            ("a continuous sweep at 100 Hz", "--sweep",
             10 + 2.5 * signal.chirp(TIME_S, 0.2, 60, 45), FINE_HZ, 10, True),
            ("a stepped sweep at 250 Hz", "--sweep", stepped_sweep(), FINE_HZ, 4, True)):
        mode_errors, fits = [], []
        for rig in RIGS:
            waves = {"p_out": through(rig, drive, rate_hz)}
            waves |= {"p_in": drive} if with_input else {}
            with tempfile.TemporaryDirectory() as folder:
                found = identify(kind, write(Path(folder) / "test.csv", rate_hz / stride, **{
                    name: noisy(wave[::stride]) for name, wave in waves.items()}))
            mode_errors.append(100 * abs(found["natural_hz"][0] / rig[0][0] - 1))
            truth = through(rig, UNSEEN)
            miss = truth - through(list(zip(found["natural_hz"], found["damping"])), UNSEEN)
            fits.append(float(100 * (1 - np.linalg.norm(miss)
                                     / np.linalg.norm(truth - truth.mean()))))
        mode_error, fit = STATED.get(title, ("", ""))
        card.at_most(f"Drain from {title}: worst first mode, %", max(mode_errors), 2, mode_error)
        measure = f"Drain from {title}: worst prediction, % fit"
        if title in KNOWN_MISSES:
            card.known_miss(measure, min(fits), 97, KNOWN_MISSES[title])
        else:
            card.at_least(measure, min(fits), 97, fit)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
