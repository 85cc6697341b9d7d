"""Fits the model that finds P1, P2 and P3, and validates it by subject.

    train_peak_model.py FOLDER [OUT.txt]

FOLDER holds pulses.csv (one pulse a row, 400 Hz) and labels.csv (subject, onset_ms, p1_ms, p2_ms,
p3_ms). prepare() and Model.locate() mirror dsp/pulse/peak_model.cpp.
"""
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.signal import argrelmax

Array = npt.NDArray[np.float64]
RATE_HZ = 400.0
STEP_MS = 1000 / RATE_HZ
OFFSETS = np.arange(-15, 195, 3)
COMPONENTS = 20
FEATURES = 800
COPIES = 6
FOLDS = 5
# A narrower kernel fits the library a little better, but is unsteady on pulses unlike it.
WIDTH = 1.5
RIDGE = 0.2
MAX_DISTANCE = 3.5
CREDIT = """\
# Fitted by dsp/pulse/training/train_peak_model.py to the MOCAIP pulse library of Hu, Scalzo and
# colleagues (NeuroResearchCore/trackLight, GPL-3.0), with its authors' labels. It holds no pulse.
"""


@dataclass
class Pulse:
    values: Array  # at RATE_HZ, from the foot (0) to the top (1)
    anchor: float  # where the rise passes 15%, in samples
    inputs: Array


def prepare(row: Array, rate_hz: float) -> Pulse:
    count = int((len(row) - 1) * RATE_HZ / rate_hz) + 1
    fine = np.interp(np.arange(count) * rate_hz / RATE_HZ, np.arange(len(row)), row)
    if np.abs(np.diff(fine[:13], 2)).max() > 0.1 * np.ptp(fine[12:]):
        fine[:12] = fine[12]  # resampling ripple
    smooth = gaussian_filter1d(fine, 4, mode="nearest", truncate=3)
    rise = smooth - np.minimum.accumulate(smooth)
    top = int(np.argmax(rise[:count * 3 // 4]))
    foot = int(np.argmin(smooth[:top + 1]))
    scaled = (smooth - smooth[foot]) / rise[top]
    past = top - int(np.argmax(scaled[top::-1] < 0.15))
    anchor = past + (0.15 - scaled[past]) / (scaled[past + 1] - scaled[past])
    index = np.arange(count)
    value = np.interp(anchor + OFFSETS, index, scaled)
    inputs = np.concatenate([value, 6 * np.diff(value), 14 * np.diff(value, 2)])
    return Pulse((fine - smooth[foot]) / rise[top], float(anchor), inputs)


@dataclass
class Model:
    mean: Array
    basis: Array
    waves: Array
    phases: Array
    weights: Array

    def features(self, inputs: Array) -> Array:
        scores = (inputs - self.mean) @ self.basis.T
        waves = np.cos(scores @ self.waves.T + self.phases) * np.sqrt(2 / FEATURES)
        return np.asarray(np.hstack([waves, scores / 10, np.ones((len(inputs), 1))]))

    def locate(self, pulse: Pulse) -> Array:
        """The peaks in samples, each drawn to a maximum near it; NaN for an unfamiliar pulse."""
        if np.linalg.norm(pulse.inputs - self.mean) > MAX_DISTANCE:
            return np.full(3, np.nan)
        estimates = pulse.anchor + (self.features(pulse.inputs[None]) @ self.weights.T)[0]
        peaks = np.array(estimates)
        smooth = gaussian_filter1d(pulse.values, 4, mode="nearest", truncate=3)
        maxima = argrelmax(smooth, order=12)[0]
        for at in sorted(maxima, key=lambda index: smooth[index]):
            distances = np.abs(estimates - at)
            if distances.min() <= 30:
                peaks[distances.argmin()] = at
        overshot = maxima[(maxima > peaks[1]) & (maxima < peaks[2])]
        if peaks[1] in maxima and peaks[2] not in maxima and len(overshot) > 0:
            peaks[2] = overshot[0]
        return peaks


def as_monitored(row: Array, rate_hz: float = 100) -> Array:
    """The pulse as a monitor delivers it, in steps of 0.1 mmHg."""
    at = np.arange(0, len(row) - 1, RATE_HZ / rate_hz)
    return np.asarray(np.round(np.interp(at, np.arange(len(row)), row), 1))


def augment(rows: list[Array], peaks: Array) -> tuple[Array, Array]:
    """Inputs and targets, COPIES to a pulse: stretched, resampled, noisy and quantised."""
    random = np.random.default_rng(1)
    inputs, targets = [], []
    for row, labelled in zip(rows, peaks):
        for copy in range(COPIES):
            stretch, rate_hz, varied = 1.0, RATE_HZ, row
            if copy > 0:
                stretch, rate_hz = random.uniform(0.72, 1.2), random.uniform(50, 125)
                noise = random.normal(0, random.uniform(0, 0.008) * np.ptp(row), len(row))
                gain = random.uniform(3, 20) / np.ptp(row)
                varied = as_monitored((row + noise) * gain, rate_hz * stretch)
            pulse = prepare(varied, rate_hz)
            inputs.append(pulse.inputs)
            targets.append(labelled * stretch - pulse.anchor)
    return np.array(inputs), np.array(targets)


def fit(inputs: Array, targets: Array) -> Model:
    """Ridge regression on random Fourier features of the principal components."""
    random = np.random.default_rng(2)
    usual = np.linalg.norm(inputs - np.median(inputs, axis=0), axis=1) < MAX_DISTANCE
    inputs, targets = inputs[usual], targets[usual]
    basis = np.linalg.eigh(np.cov(inputs.T))[1][:, ::-1][:, :COMPONENTS].T
    model = Model(inputs.mean(axis=0), basis, random.normal(0, 1 / WIDTH, (FEATURES, COMPONENTS)),
                  random.uniform(0, 2 * np.pi, FEATURES), np.empty(0))
    design = model.features(inputs)
    penalty = np.diag(np.append(np.full(design.shape[1] - 1, RIDGE), 0))
    model.weights = np.linalg.solve(design.T @ design + penalty, design.T @ targets).T
    return model


def write(model: Model, path: Path) -> None:
    parts = (model.mean, model.basis, model.waves, model.phases, model.weights)
    lines = [" ".join(f"{x:.5g}" for x in row) for part in parts for row in np.atleast_2d(part)]
    head = f"1 {len(model.mean)} {COMPONENTS} {FEATURES}\n"
    path.write_text(CREDIT + "# version, inputs, components, features\n" + head
                    + "\n".join(lines) + "\n")


def load(folder: Path) -> tuple[list[Array], pd.DataFrame]:
    lines = (folder / "pulses.csv").read_text().split()
    rows = [np.array(line.strip(",").split(","), dtype=float) for line in lines]
    return rows, pd.read_csv(folder / "labels.csv")


def peak_samples(labels: pd.DataFrame) -> Array:
    return np.asarray(labels[["p1_ms", "p2_ms", "p3_ms"]].to_numpy() / STEP_MS)


def held_out_models(rows: list[Array], labels: pd.DataFrame) -> list[tuple[list[int], Model]]:
    """For each fold, its rows and a model fitted to the other subjects."""
    inputs, targets = augment(rows, peak_samples(labels))
    subjects = pd.factorize(labels["subject"])[0]
    folds = np.random.default_rng(3).permutation(subjects.max() + 1)[subjects] % FOLDS
    kept = [np.repeat(folds != fold, COPIES) for fold in range(FOLDS)]
    return [(np.flatnonzero(folds == fold).tolist(), fit(inputs[use], targets[use]))
            for fold, use in enumerate(kept)]


def main() -> None:
    rows, labels = load(Path(sys.argv[1]))
    peaks = peak_samples(labels)
    errors = [model.locate(prepare(rows[i], RATE_HZ)) - peaks[i]
              for held, model in held_out_models(rows, labels) for i in held]
    print("mean error of P1, P2, P3 on held-out subjects, ms:",
          np.round(np.nanmean(np.abs(errors), axis=0) * STEP_MS, 1))
    if len(sys.argv) > 2:
        write(fit(*augment(rows, peaks)), Path(sys.argv[2]))


if __name__ == "__main__":
    main()
