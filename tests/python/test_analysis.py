import pickle
from pathlib import Path
from typing import Any

import monro
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import MMHG, assert_as_command_line, assert_same, cli, cli_table, waves


def test_a_session_with_artefacts(artefacts: Path) -> None:
    result = monro.analyze(artefacts)
    assert_as_command_line(result, artefacts)
    assert result.simulated and len(result.findings) and not result.beats.valid.all()
    assert result.trend_columns.unit["icp"] == "mmHg"


def test_settings_and_a_sessions_events(care: Path) -> None:
    result = monro.analyze(care, settings={"dose.icp_threshold_mmhg": 15}, keep_artefacts=True)
    assert_as_command_line(result, care, "--set", "dose.icp_threshold_mmhg=15", "--keep-artefacts")
    assert result.settings["dose.icp_threshold_mmhg"] == "15"
    assert result.trends.icp_dose.iloc[-1] > monro.analyze(care).trends.icp_dose.iloc[-1]
    assert set(monro.list_settings().index) == set(result.settings)


def test_formulas(care: Path) -> None:
    result = monro.analyze(care, formulas={"hrx": "corr(icp, hr, 300)", "high": "icp >= 17"})
    assert_as_command_line(result, care, "--formula=hrx=corr(icp, hr, 300)",
                           "--formula=high=icp >= 17")
    trends = result.trends
    assert_allclose(trends.hrx, trends.icp.rolling(30, min_periods=15).corr(trends.hr), atol=1e-5)
    assert result.with_notes("hrx").hrx_note[0].startswith("collecting")
    with pytest.raises(monro.UsageError, match="pulse_rate"):
        monro.analyze(care, formulas={"hrx": "corr(icp, pulse_rate, 300)"})


def test_a_set_by_name_or_file(drained: Path, tmp_path: Path) -> None:
    result = monro.analyze(drained, settings="reactivity")
    assert_as_command_line(result, drained, "--settings", "reactivity")
    (tmp_path / "lab.json").write_text('{"formulas": {"twice": "2 * icp", "own": "icp"}}')
    trends = monro.analyze(drained, settings=tmp_path / "lab.json", formulas={"own": "-icp"}).trends
    assert_allclose(trends[["twice", "own"]], np.outer(trends.icp, [2, -1]))
    for argument in ("settings", "formulas"):
        wrong: dict[str, Any] = {argument: ["a=icp"]}
        with pytest.raises(monro.UsageError, match=f"{argument} takes"):
            monro.analyze(drained, **wrong)


def test_a_trend_does_not_replace_the_notes_of_another(drained: Path) -> None:
    result = monro.analyze(drained, formulas={"icp_note": "icp"}, to_s=30)
    with pytest.raises(monro.UsageError, match="icp_note"):
        result.with_notes("icp", "icp_note")


def test_a_drain_profile(drained: Path) -> None:
    assert_as_command_line(monro.analyze(drained, evd="step-6"), drained, "--evd", "step-6")


def test_a_path_with_reading_options(tmp_path: Path) -> None:
    path = tmp_path / "-raw.csv"
    (waves(400) / 4).set_axis(["a", "b"], axis=1).to_csv(path, index=False)
    result = monro.analyze(path, rate=100, map={"a": "icp"}, scale={"a": (4, 0, "mmHg")})
    assert_as_command_line(result, path, "--rate=100", "--map=a=icp", "--scale=a=4,0,mmHg")
    assert any("no ABP channel" in line for line in result.warnings)
    with pytest.raises(monro.Error, match="--rate is the argument rate"):
        monro.analyze(path)


def test_notes_stand_beside_their_values() -> None:
    samples = waves(600)
    samples.iloc[40_000:45_000, 1] = np.nan
    result = monro.analyze(monro.from_arrays(samples, rate=100, units=MMHG))
    noted = result.with_notes("prx", "abp").set_index("time_s")
    assert noted.prx_note[10].startswith("collecting")
    assert list(noted.abp_note[noted.abp_note != ""].index) == [410, 420, 430, 440, 450]
    assert (noted.prx_note[noted.prx.isna()] != "").all()
    means = samples.icp.to_numpy().reshape(60, -1).mean(1), noted.abp.to_numpy()
    assert noted.prx[390] == pytest.approx(np.corrcoef(means[0][9:39], means[1][9:39])[0, 1], 1e-4)


def test_a_span_keeps_the_recordings_times(artefacts: Path) -> None:
    whole, part = monro.analyze(artefacts), monro.analyze(artefacts, from_s=300, to_s=700)
    assert list(part.trends.time_s) == list(range(310, 701, 10))
    assert_allclose(part.trends.icp, whole.trends.icp[30:70], 1e-6)
    assert part.with_notes("prx").prx_note[0].startswith("collecting")
    for table, time in (("findings", "time_s"), ("beats", "onset_s"), ("notes", "time_s")):
        assert getattr(part, table)[time].between(300, 700).all()


def test_a_stored_analysis_is_the_one_that_was_written(artefacts: Path, tmp_path: Path) -> None:
    path = tmp_path / "new.monro"
    fresh = monro.analyze(artefacts, settings={"dose.icp_threshold_mmhg": 10}, session=path)
    stored = monro.stored_analysis(path)
    assert (stored.number, stored.settings) == (1, fresh.settings)
    assert_same(stored.trends, fresh.trends)
    assert_same(stored.notes, fresh.notes)
    for table, keys in (("beats", ["channel_name", "onset_s"]), ("findings", ["time_s", "text"])):
        assert_same(*(getattr(each, table).sort_values(keys) for each in (stored, fresh)))
    with pytest.raises(monro.Error, match="it holds 1"):
        monro.stored_analysis(path, 2)
    with pytest.raises(monro.Error, match="new.monro"):
        monro.analyze(artefacts, session=path)


def test_a_sessions_settings_are_named_or_reused(care: Path, tmp_path: Path) -> None:
    path = tmp_path / "new.monro"
    first = monro.analyze(care, settings={"prx.window_blocks": 12}, formulas={"twice": "2 * icp"},
                          session=path)
    with pytest.warns(monro.MonroWarning, match="12, not 30.*stored_settings=True reuses"):
        assert "twice" not in monro.analyze(path).trends
    again = monro.analyze(path, stored_settings=True)
    assert_same(again.trends, first.trends)
    assert_as_command_line(again, path, "--stored-settings")
    changed = monro.analyze(path, stored_settings=True, settings={"prx.window_blocks": 20})
    assert changed.settings == first.settings | {"prx.window_blocks": "20"}


def test_a_stored_analysis_keeps_its_caveats_and_roles(tmp_path: Path) -> None:
    path, marks = tmp_path / "a.monro", [{"time_s": 200, "duration_s": 30, "kind": "artefact"}]
    fresh = monro.analyze(monro.from_arrays(waves(600), rate=100, units=MMHG, events=marks),
                          session=path)
    caveats = [line.replace("<arrays>", str(path)) for line in fresh.warnings
               if " is marked " in line]
    with pytest.warns(monro.MonroWarning, match="prx is marked"):
        assert monro.stored_analysis(path).warnings == caveats
    with pytest.raises(monro.UsageError, match="without map"):
        monro.stored_analysis(monro.open(path, map={"abp": "icp"}))


def test_the_session_of_a_span_starts_at_0(drained: Path, tmp_path: Path) -> None:
    path = tmp_path / "a.monro"
    with pytest.raises(monro.Error, match="no samples from 5000 s"):
        monro.analyze(drained, from_s=5000, session=path)
    assert not any(tmp_path.iterdir())
    fresh = monro.analyze(drained, from_s=100, to_s=130, session=path)
    assert list(fresh.trends.time_s) == [110, 120, 130]
    assert list(monro.stored_analysis(path).trends.time_s) == [10, 20, 30]


def test_too_short_a_recording_gives_empty_tables() -> None:
    with pytest.warns(monro.MonroWarning, match="too short"):
        result = monro.analyze(monro.from_arrays(waves(0.2), rate=100, units=MMHG))
    assert result.trends.empty and result.beats.empty and result.with_notes("prx").empty


def test_bad_arguments(care: Path) -> None:
    with pytest.raises(monro.UsageError, match="no setting 'prx.size'"):
        monro.analyze(care, settings={"prx.size": 3})
    with pytest.raises(TypeError, match="setings"):
        monro.analyze(care, setings={})
    with pytest.raises(TypeError, match="as it was opened"):
        monro.analyze(monro.open(care), map={"ABP": "icp"})
    with pytest.raises(monro.UsageError, match="beats=False"):
        monro.analyze(care, to_s=20, beats=False).beats


def test_results_can_pass_between_processes(drained: Path) -> None:
    result = monro.analyze(pickle.loads(pickle.dumps(monro.open(drained))))
    assert_as_command_line(pickle.loads(pickle.dumps(result)), drained)


def test_a_model_runs_as_on_the_command_line() -> None:
    assert "posture-shunt" in monro.list_scenarios().index
    assert monro.list_parameters("posture-shunt").value["opening"] != 10
    ours = monro.run_model("posture-shunt", parameters={"opening": 10}, duration_s=600, sample_s=5)
    theirs = cli_table("model", "run", "posture-shunt", "--set", "opening=10", "--duration", 600,
                       "--sample", 5, "--out", "-")
    assert list(ours) == list(theirs) and len(ours) == 121
    assert_allclose(ours, theirs, 1e-6)
    assert ours.attrs["warnings"] == []
    with pytest.raises(monro.Error, match="colour"):
        monro.run_model("posture-shunt", parameters={"colour": 1})


def test_the_version_is_the_programs() -> None:
    assert cli("--version").stdout.split() == ["monro-cli", monro.__version__]


def test_a_models_warnings_stay_with_its_table() -> None:
    with pytest.warns(monro.MonroWarning, match="valid range") as shown:
        run = monro.run_model("whole-body-haemorrhage", sample_s=60)
    assert run.attrs["warnings"] == [str(each.message) for each in shown]
