"""The pipeline's results as pandas tables."""
from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from ._call import UsageError, call, file_name, options, span, warn
from ._drain import DrainProfile, profile_flags
from ._lazy import np, pd
from ._recording import EVENT_COLUMNS, FilePath, Recording, source_of, table

_QUANTITY_COLUMNS = dict.fromkeys(("name", "label", "unit", "explanation"), object)


class Analysis:
    """The results of `analyze` or `stored_analysis`. A value that is withheld is NaN.

    Attributes:
        trends: A row for each 10 s, as `--trends` writes it. time_s is the block's end.
        settings: Every setting that made them, defaults included.
        warnings: What the analysis warned of.
        simulated: The recording comes from the simulator.
        number: Which of a session's analyses this is, from 1; None for a fresh one.
    """

    def __init__(self, answer: dict[str, Any], warnings: list[str], from_s: float = 0,
                 has_beats: bool = True) -> None:
        self._answer, self._from_s, self._has_beats = answer, from_s, has_beats
        self._features_before_names, simulated, *number = (int(fact) for fact in answer["facts"])
        self.simulated: bool = bool(simulated)
        self.number: int | None = number[0] if number else None
        self.settings: dict[str, str] = dict(answer.get("settings", []))
        self.warnings: list[str] = warnings
        names = ["time_s", *(row[0] for row in answer["trend_columns"])]
        rows = answer.pop("trends").reshape(-1, len(names))
        rows[:, 0] += from_s
        self._ends_s = rows[:, 0].copy()
        self.trends: pd.DataFrame = pd.DataFrame(rows, columns=names)

    def __repr__(self) -> str:
        return f"<Analysis{' (simulated)' * self.simulated}: {len(self.trends)} rows of trends>"

    @property
    def notes(self) -> pd.DataFrame:
        """time_s, trend and note, as `--notes` writes them: a row whenever the reason for a
        missing value, or a value's caveat, changes. `with_notes` sets them beside the values."""
        notes = table(self._answer, "notes", {"time_s": float, "trend": object, "note": object})
        return notes.assign(time_s=notes.time_s + self._from_s)

    @property
    def findings(self) -> pd.DataFrame:
        """What analysis found, such as artefacts and plateau waves, as `--findings` writes it."""
        found = table(self._answer, "findings", EVENT_COLUMNS)
        return found.assign(time_s=found.time_s + self._from_s)

    @property
    def trend_columns(self) -> pd.DataFrame:
        """Each trend's label, unit and explanation, by name."""
        return table(self._answer, "trend_columns", _QUANTITY_COLUMNS).set_index("name")

    @property
    def beat_columns(self) -> pd.DataFrame:
        """Each beat feature's label, unit and explanation, by name."""
        return table(self._answer, "feature_columns", _QUANTITY_COLUMNS).set_index("name")

    @cached_property
    def beats(self) -> pd.DataFrame:
        """A row for each beat of each channel, as `--beats` writes it. Where `valid` is False,
        `reason` says why."""
        if not self._has_beats:
            raise UsageError("the beats were not kept, since beats=False was given")
        answer = self._answer
        channel, onset_s, peak_s, valid, reason = answer["beats"].reshape(-1, 5).T
        names, roles = np.array(answer["channels"], object)[channel.astype(int)].T
        reasons = np.array(answer.get("reasons", []), object).ravel()[reason.astype(int)]
        # pandas would add up float32 with too few digits.
        beats = pd.DataFrame(
            answer["features"].reshape(len(channel), len(self.beat_columns)).astype(float),
            columns=list(self.beat_columns.index))
        for place, name, values in (
                (self._features_before_names, "reason", reasons),
                (self._features_before_names, "channel_name", names), (0, "valid", valid == 1),
                (0, "peak_s", peak_s + self._from_s), (0, "onset_s", onset_s + self._from_s),
                (0, "channel", roles)):
            beats.insert(min(place, beats.shape[1]), name, values)
        return beats

    def with_notes(self, *trends: str) -> pd.DataFrame:
        """time_s, and for each named trend its value and a column NAME_note.

        The note of a missing value is its reason. That of a value is its caveat, such as "lower
        bound", or is empty.
        """
        notes, known = self.notes, self.trend_columns.index
        columns = {"time_s": self.trends.time_s}
        for name in trends:
            if name not in known:
                raise UsageError(f"there is no trend '{name}'; trend_columns lists them")
            if f"{name}_note" in trends:
                raise UsageError(f"the trend '{name}_note' has the name of the notes of '{name}'; "
                                 "ask for the two apart")
            own = notes[notes.trend == name]
            latest = np.searchsorted(own.time_s.to_numpy(), self._ends_s, side="right")
            columns[name] = self.trends[name]
            columns[f"{name}_note"] = pd.Series(np.array(["", *own.note], object)[latest])
        return pd.DataFrame(columns)


def _named_warnings(name: str, kept: list[str]) -> Callable[[list[str]], None]:
    def name_and_warn(messages: list[str]) -> None:
        for message in messages:
            line = message.replace("--stored-settings", "stored_settings=True")
            kept.append(line if line.startswith(name) else f"{name}: {line}")
        warn(kept)

    return name_and_warn


def _setting_flags(settings: Mapping[str, object] | FilePath | None,
                   formulas: Mapping[str, str] | None) -> list[str]:
    if not (formulas is None or isinstance(formulas, Mapping)):
        raise UsageError("formulas takes expressions by name, as in {'hrx': 'corr(icp, hr, 300)'}")
    flags = options(set={f"formula.{name}": text for name, text in (formulas or {}).items()})
    if isinstance(settings, (str, os.PathLike)):
        return options(settings=file_name(settings)) + flags
    if not (settings is None or isinstance(settings, Mapping)):
        raise UsageError("settings takes values by key, or the name or file of a set")
    return options(set=settings) + flags


def analyze(recording: Recording | FilePath, *,
            settings: Mapping[str, object] | FilePath | None = None,
            formulas: Mapping[str, str] | None = None, evd: DrainProfile | FilePath | None = None,
            keep_artefacts: bool = False, from_s: float = 0, to_s: float | None = None,
            beats: bool = True, session: FilePath | None = None, stored_settings: bool = False,
            **reading: Any) -> Analysis:
    """Runs `monro-cli analyze` on the raw samples, with the recording's events and marks.

    Args:
        recording: A Recording, or a path with any arguments of `open`.
        settings: Values by key, as `list_settings` gives them; or a set of formulas and settings,
            as a JSON file or an example's name, such as "reactivity".
        formulas: Trends of one's own, as in {"hrx": "corr(icp, hr, 300)"}.
        evd: Correct ICP with this drain profile: a DrainProfile, a built-in name or a file.
        keep_artefacts: Let artefacts into the indices.
        from_s, to_s: Analyse this span alone. Windows start to fill at `from_s`, and times still
            count from the recording's start.
        beats: False saves their memory, which is about 25 MB a day for each channel.
        session: Also write this new session, with the samples and all results. That of a span is
            a recording of its own, whose times count from `from_s`.
        stored_settings: Start from the settings and formulas of a session's newest analysis.
            Without it, a warning names those that differ.
    """
    source, within = source_of(recording, reading), span(from_s, to_s)
    warnings: list[str] = []
    flags = _setting_flags(settings, formulas)
    flags += options(session=None if session is None else Path(file_name(session)).absolute())
    flags += ["--stored-settings"] * bool(stored_settings)
    with profile_flags(evd) as profile:
        answer = source.call(
            "analyze", flags + profile + ["--keep-artefacts"] * bool(keep_artefacts), within,
            beats=bool(beats), needs_pandas=True,
            on_warnings=_named_warnings(source.name, warnings))
    return Analysis(answer, warnings, within[0], beats)


def stored_analysis(session: Recording | FilePath, number: int | None = None, *,
                    beats: bool = True) -> Analysis:
    """Reads results that a session holds, without computing them again.

    `number` counts its analyses from 1, oldest first, and the default is the newest. Marks that
    were added after an analysis have no part in it. Its beats come channel by channel. It warns
    of the trends' caveats, but what reading the original file warned of is not stored.
    """
    source = source_of(session, {})
    if "--map" in source.flags:
        raise UsageError("a stored analysis keeps the roles that it was made with; open the "
                         "session without map, or analyse it again")
    warnings: list[str] = []
    answer = call(["stored", source.name, *options(number=number)], beats=bool(beats),
                  needs_pandas=True, on_warnings=_named_warnings(source.name, warnings))
    return Analysis(answer, warnings, has_beats=beats)


def list_settings() -> pd.DataFrame:
    """Every setting of `analyze` by key: default, min, max, unit, choices and explanation."""
    columns = {"key": object, "default": object, "min": float, "max": float, "unit": object,
               "choices": object, "explanation": object}
    return table(call(["settings"]), "settings", columns).set_index("key")
