"""Reads the PDF report back with Poppler, and checks its numbers against NumPy."""
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from harness import Scorecard, cli, cli_table

NOTE = "<b>turned</b> & <img src=x> =1+1 %1 café"
PATIENT = "Patient-4711"


def make_session(folder: Path) -> tuple[Path, np.ndarray]:
    """Three hours in which PRx is lowest at a CPP of 75, and ICP is 30 for 20 min."""
    time = np.arange(3 * 3600 * 25) / 25
    slow = 3 * np.sin(2 * np.pi * time / 70)
    cpp = 75 + 20 * np.sin(2 * np.pi * time / 3000)
    coupling = ((cpp - 75) / 20) ** 2 - 0.4
    icp = 12 + 0.3 * coupling * slow + 0.4 * np.sin(2 * np.pi * time / 47)
    icp += 18 * ((time >= 3600) & (time < 4800))
    pulse = np.sin(2 * np.pi * 1.2 * time)
    table = pd.DataFrame({"time": time, "icp": icp + 2 * pulse,
                          "abp": cpp + icp + slow + 15 * pulse})
    source, session = folder / f"{PATIENT}.csv", folder / f"{PATIENT}.monro"
    table.to_csv(source, index=False, float_format="%.3f")
    cli("analyze", source, "--session", session, "--trends", folder / "trends.csv",
        "--set", "dose.icp_threshold_mmhg=20")
    with sqlite3.connect(session) as db:
        db.execute("UPDATE session SET start_unix_us = 1600000000000000")
        db.execute("INSERT INTO identity VALUES('patient', ?)", (PATIENT,))
        db.execute("INSERT INTO events VALUES(600, 0, 'note', ?, NULL, NULL)", (NOTE,))
    db.close()
    return session, table["icp"].to_numpy().reshape(-1, 250).mean(axis=1)


def report(session: Path, *options: object) -> str:
    """The text and the metadata of a report."""
    pdf = session.with_name("report.pdf")
    cli("report", session, pdf, *options)
    return "".join(subprocess.run(command, capture_output=True, text=True, check=True).stdout
                   for command in (["pdftotext", "-layout", str(pdf), "-"], ["pdfinfo", str(pdf)]))


def numbers_after(label: str, text: str) -> list[float]:
    line = next(row for row in text.splitlines() if row.strip().startswith(label))
    return [float(word) for word in re.findall(r"\d+\.?\d*", line.strip()[len(label):])]


def check_an_infusion(card: Scorecard, folder: Path) -> None:
    """Marmarou's curve for Rout 15 and elastance 0.2, marked in the session and saved twice."""
    time = np.arange(1800)
    icp = 4 + 11.4 / (0.4 + 1.5 * np.exp(-0.38 * np.maximum(0, time / 60 - 5)))
    source, session = folder / "infusion.csv", folder / "infusion.monro"
    pd.DataFrame({"time_s": time, "icp": icp}).to_csv(source, index=False)
    cli("analyze", source, "--session", session)
    with sqlite3.connect(session) as db:
        db.execute("INSERT INTO events VALUES(300, 0, 'infusion', '', 1.5, NULL)")
    db.close()
    cli("model", "fit-infusion", session, "--infusion-rate", 3, "--save")
    cli("model", "fit-infusion", session, "--save")
    text = report(session)
    card.at_most("Infusion: sections beyond the one", abs(text.count("Infusion test") - 1), 0)
    card.at_most("Infusion: error of Rout", abs(numbers_after("Rout", text)[0] - 15), 0.1)
    card.at_most("Infusion: error of elastance",
                 abs(numbers_after("Elastance (1/mL)", text)[0] - 0.2), 0.005)
    for name in ("export.csv", "export.edf", "export.hdf5"):
        cli("export", session, folder / name)
        card.at_most(f"Infusion: error of elastance in {name}", abs(
            numbers_after("Elastance (1/mL)", report(folder / name))[0] - 0.2), 0.005)


def check_a_drain(card: Scorecard, folder: Path) -> None:
    """Two hours open at 10 mmHg, but for a closing that settles at 24 and one that is too short."""
    time = np.arange(7200)
    icp = 10 + np.random.default_rng(1).normal(0, 0.2, len(time))
    entries = [(0, "drain_open")]
    for start, end in ((1200, 2100), (4800, 4860)):
        icp[start:end] += 14 * (1 - np.exp((start - time[start:end]) / 60))
        entries += [(start, "drain_closed"), (end, "drain_open")]
    source, session = folder / "clamped.csv", folder / "clamped.monro"
    pd.DataFrame({"time_s": time, "icp": icp}).to_csv(source, index=False)
    cli("analyze", source, "--session", session)
    with sqlite3.connect(session) as db:
        db.executemany("INSERT INTO events VALUES(?, 0, ?, '', NULL, NULL)", entries)
    db.close()
    text = report(session, "--set", "evd.channel=yes")
    assert "(87% of the time). It then read 10.0 mmHg on average" in text
    assert "Of 2 closings, 1 settled." in text
    assert re.search(r"1:20:00 +1 min .* not settled", text)
    card.at_most("Report: error of a settled reading (mmHg)",
                 abs(numbers_after("0:20:00", text)[1] - 24), 0.2)


def check_a_stay(card: Scorecard, folder: Path) -> None:
    """Slow numerics across the end of summer time, with a target that changes."""
    time = np.arange(8 * 3600)
    sway = np.sin(time / 50)
    table = pd.DataFrame({"time": time, "icp": 25 + sway, "cpp": 70 + sway,
                          "pbto2[mmHg]": 24 + sway, "temperature[°C]": 37 + sway / 10})
    source, session = folder / "stay.csv", folder / "stay.monro"
    table.to_csv(source, index=False, float_format="%.3f")
    cli("analyze", source, "--session", session)
    start = pd.Timestamp("2026-10-24 22:00", tz="Europe/Berlin")
    with sqlite3.connect(session) as db:
        db.execute("UPDATE session SET origin = 'live', start_unix_us = ?", (start.value // 1000,))
        db.execute("INSERT INTO events VALUES(19809, 0, 'setting', ?, NULL, NULL)",
                   ("dose.icp_threshold_mmhg=20",))
    db.close()
    os.environ["TZ"] = "Europe/Berlin"
    text = report(session)
    assert "24 Oct 22:00:00 to 25 Oct 05:00:00 (8 h)" in text
    assert "above 22 mmHg (20 mmHg from 25 Oct 02:30:09 CET)" in text
    assert "ICP dose threshold set to 20 mmHg" in text
    assert text.count("PbtO2 (mmHg)") >= 2
    assert abs(numbers_after("CPP (mmHg)", text)[0] - 70) < 0.1
    assert re.search(r"Temperature .* not examined", text)
    excess = table["icp"] - np.where(time < 19800, 22, 20)
    card.at_most("Report: the dose under a changed threshold against NumPy (mmHg h)",
                 abs(numbers_after("Whole period", text)[3] - excess.sum() / 3600), 0.0051)
    assert "above 24 mmHg, or" in report(session, "--set", "dose.icp_threshold_mmhg=24")
    shifted = report(session, "--shift-days", 100).split("Creator:")[0]
    assert "2027-02-01 22:00:00" in shifted and not re.search("Oct|CES?T", shifted)
    assert "Oct" not in report(session, "--no-date").split("Creator:")[0]


def check_events_and_periods(card: Scorecard, session: Path, blocks: np.ndarray) -> None:
    """Monro's own words are shown or summed up, and nothing that was typed is."""
    began = "High ICP, began (high, physiological): 30, limit 22 mmHg"
    events = [
        (100, "alarm", began), (130, "alarm", "High ICP, acknowledged"),
        (160, "alarm", "High ICP, ended"), (1000, "alarm", began.replace("high", "medium")),
        (1100, "alarm", began),
        (1300, "alarm", "High ICP, ended, as there is no value"),
        (2000, "alarm", "Not recording, began (medium, technical): /ward/Secret.monro is full"),
        (2500, "note", "Recording resumed"), (2600, "alarm", "set: icp.limit=25, Secret"),
        (2700, "alarm", "Secret fell"), (2800, "link", "Secret's monitor: link lost; Secret"),
        (2900, "drug", "Secret, 5 mg"), (3000, "secret_visit", ""),
        (3100, "correction", "Removed: Secret"), (3200, "stay", "joined=Secret.monro"),
        (3300, "setting", "dose.icp_threshold_mmhg=Secret"),
        (3400, "artefact_overruled", "Secret"), (3500, "note", "Osmotherapy"),
        (3600, "stay", "formula.hrx=2 * hr"), (3700, "alarm", "set: hrx_high.limit=0.5")]
    with sqlite3.connect(session) as db:
        db.executemany("INSERT INTO events VALUES(?, 0, ?, ?, NULL, NULL)", events)
    db.close()
    text = report(session, "--every", "1h", "--starting", "07:30")
    assert "secret" not in text.lower()
    assert re.search(r"High ICP +physiological +high .* 2 +6 min +5 min", text)
    assert re.search(r"Not recording +technical +medium .* 1 +unknown", text)
    for words in ("Recording resumed", "High ICP limit 25 mmHg", "link: lost", "4 notes",
                  "Osmotherapy", "Formula hrx = 2 * hr", "hrx high limit 0.5", "2 alarm messages",
                  "Acknowledgements: 1."):
        assert words in text, words
    assert not re.search(r"\d +(alarm|note)$", text, re.MULTILINE)
    assert re.search(r"High ICP .* 1 +1 min 40 s",
                     report(session, "--from", 1200, "--to", 1500))
    assert re.search(r"Not recording .* 1 +unknown", report(session, "--from", 2200, "--to", 2800))
    named = report(session, "--to", 900, "--identity")
    assert began in named and "High ICP, acknowledged" in named
    # The recording starts at 12:26:40.
    card.at_most("Report: the mean of a chosen period against NumPy (mmHg)",
                 abs(numbers_after("13 Sep 13:30 to 14:30", text)[0] - blocks[380:740].mean()),
                 0.051)


def check_recorded_alarms(folder: Path) -> None:
    """The table of alarms reads what the monitor writes."""
    session = folder / "alarms.monro"
    cli("record", "--source", "simulator", "--session", session, "--duration", 300, "--speed",
        "max", "--alarm", "icp.limit=5")
    assert re.search(r"High ICP +physiological .* 1 +[34] min", report(session))


def check_an_overruled_closing(folder: Path) -> None:
    """The reading of a closed drain says that it rests on an overruled mark."""
    session = folder / "drain.monro"
    cli("record", "--source", "simulator:open-drain", "--session", session, "--duration", 1500,
        "--speed", "max")
    with sqlite3.connect(session) as db:
        db.executemany("INSERT INTO events VALUES(780, 40, ?, 'marked', NULL, NULL)",
                       [("artefact",), ("artefact_overruled",)])
    db.close()
    text = report(session)
    assert text[text.index("Closed at"):text.index("Pulse shape")].count("overruled") == 1


def check_oxygen(card: Scorecard, folder: Path) -> None:
    """Six hours in which PRx and COx are lowest at a CPP of 75, and oxygen is low at times."""
    time = np.arange(6 * 3600 * 25) / 25
    slow = 3 * np.sin(2 * np.pi * time / 70)
    cpp = 75 + 20 * np.sin(2 * np.pi * time / 3000)
    coupled = (((cpp - 75) / 20) ** 2 - 0.3) * slow
    other = np.sin(2 * np.pi * time / 47)
    pulse = np.sin(2 * np.pi * 1.2 * time)
    icp = 12 + 0.3 * coupled + 0.4 * other
    source = folder / "oxygen.csv"
    table = pd.DataFrame({
        "time": time, "icp": icp + (2 + 0.2 * other) * pulse, "abp": cpp + icp + slow + 15 * pulse,
        "pbto2[mmHg]": 22 + 0.25 * (cpp - 75) + other, "rso2[%]": 52 + coupled + 1.3 * other})
    table.to_csv(source, index=False, float_format="%.3f")
    trends = cli_table("analyze", source, "--trends", "-")
    text = report(source)
    for name, label, limit in (("pbto2[mmHg]", "PbtO2 dose", 20), ("rso2[%]", "rSO2 dose", 50)):
        lack = np.maximum(limit - table[name].to_numpy().reshape(-1, 250).mean(axis=1), 0)
        _, _, below, dose = numbers_after("Whole period", text[text.index(label):])
        assert lack.sum() > 0 and abs(below - (lack > 0).sum() / 6) < 0.2
        card.at_most(f"Report: {label} against NumPy", abs(dose - lack.sum() / 360), 0.0051)
    for name, label in (("cox", "COx"), ("orx", "ORx"), ("mapopt", "MAPopt (mmHg)"),
                        ("wicp", "Weighted ICP (mmHg)")):
        card.at_most(f"Report: the mean of {name} against its trend",
                     abs(numbers_after(label, text)[0] - abs(trends[name].mean())),
                     0.0051 if name.endswith("x") else 0.051)
    known = trends.dropna(subset=["cpp", "cpp_lower"])
    share = 100 * (known["cpp"] < known["cpp_lower"]).mean()
    assert share > 0 and f"which is {share:.1f}% of" in text, share


def check_statistics(card: Scorecard, source: Path) -> None:
    """Of a wave and of a trend, in a span."""
    icp = pd.read_csv(source)["icp"].to_numpy()[4000 * 25:4500 * 25]
    table = cli_table("statistics", source, "--from", 4000, "--to", 4500, "--signal", "raw:icp",
                      "--signal", "icp")
    for row, values in enumerate((icp, icp.reshape(-1, 250).mean(axis=1))):
        expected = [values.mean(), values.std(ddof=1),
                    *np.quantile(values, [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1]), len(values), 100]
        given = table.iloc[row, 4:15].to_numpy(dtype=float)
        card.at_most(f"Statistics of {table['signal'][row]} against NumPy (mmHg)",
                     np.abs(given - expected).max(), 0.002)


def main() -> int:
    # A display that does not exist must not matter.
    os.environ.update(QT_QPA_PLATFORM="xcb")
    os.environ.pop("DISPLAY", None)
    card = Scorecard()
    with tempfile.TemporaryDirectory() as name:
        session, blocks = make_session(Path(name))
        plain = report(session)
        for heading in ("Summary", "Trends", "Dose", "CPPopt", "Pulse shape", "Data quality",
                        "Settings used"):
            assert re.search(rf"^\s*{heading}\s*$", plain, re.MULTILINE), heading
        assert "4711" not in plain and "turned" not in plain
        assert "2020-09-13 12:26:40" in plain
        assert numbers_after("ICP dose threshold (mmHg)", plain) == [20, 22]

        expected = [blocks.mean(), *np.quantile(blocks, [0, 0.25, 0.5, 0.75, 1])]
        printed = numbers_after("ICP (mmHg)", plain)[:6]
        card.at_most("Report: ICP summary against NumPy (mmHg)",
                     np.abs(np.subtract(printed, expected)).max(), 0.051)
        excess = np.maximum(blocks - 20, 0) / 360
        _, known, above, dose = numbers_after("Whole period", plain)[:4]
        assert (known, above) == (180, 20), (known, above)
        card.at_most("Report: ICP dose against NumPy (mmHg h)", abs(dose - excess.sum()), 0.0051)
        card.at_most("Report: CPPopt from its true 75 (mmHg)",
                     abs(numbers_after("CPPopt had a median of", plain)[0] - 75), 3)

        part = report(session, "--from", 4200, "--to", 6000, "--no-date")
        assert "2020" not in part
        card.at_most("Report: a period's dose against NumPy (mmHg h)",
                     abs(numbers_after("Whole period", part)[3] - excess[420:600].sum()), 0.0051)

        named = report(session, "--to", 900, "--identity", "--shift-days", -400)
        assert PATIENT in named and NOTE in named
        assert "2019-08-10 12:26:40" in named and "2020" not in named
        check_events_and_periods(card, session, blocks)
        check_statistics(card, session.with_suffix(".csv"))
        check_a_stay(card, Path(name))
        check_an_infusion(card, Path(name))
        check_recorded_alarms(Path(name))
        check_an_overruled_closing(Path(name))
        check_oxygen(card, Path(name))
        check_a_drain(card, Path(name))
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
