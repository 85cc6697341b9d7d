#include "core/recording/open_recording.h"
#include "tests/support/memory_recording.h"
#include "tests/ui/desktop_test.h"
#include "ui/bedside/mark_strip.h"
#include "ui/bedside/numeric_tile.h"
#include "ui/plot/time_plot.h"

#include <QComboBox>
#include <QLineEdit>
#include <QListWidget>
#include <QTableWidget>
#include <fmt/core.h>
#include <gmock/gmock.h>

namespace monro::ui {
namespace {

class Bedside : public DesktopTest {
public:
    Bedside() {
        desktop.window.start(
            {.source = "simulator", .speed = 100, .session = folder / "bed.monro"});
    }
};

TEST_F(Bedside, ShowsTheSimulatedPatientAndSaysSo) {
    ASSERT_TRUE(soon([&] { return tile("PRx").contains('.') && tile("CPP").toInt() > 40; }));
    EXPECT_TRUE(find<QLabel>("origin").text().startsWith("SIMULATED"));
    EXPECT_EQ(desktop.window.size(), QSize(1366, 768));
    EXPECT_TRUE(soon([&] { return tile("PRx").contains(" to "); }));
}

TEST_F(DesktopTest, APrxTileShowsItsIntervalBesideANote) {
    NumericTile prx("PRx", "", Ink::Index, "−0.888");
    prx.keep_detail();
    for (const QSize size : {QSize(150, 90), QSize(110, 60)}) {
        prx.resize(size);
        prx.show_reading(Reading::of(0.62, Cause::OneStep), 2);
        const QImage bare = prx.grab().toImage();
        prx.show_reading(Reading::of(0.62, Cause::OneStep), 2, "−0.3 to 0.9");
        EXPECT_EQ(prx.accessibleDescription(), "0.62 −0.3 to 0.9 decided by one step");
        EXPECT_NE(prx.grab().toImage(), bare);
        photograph(prx, "prx-tile-" + QString::number(size.width()));
    }
}

TEST_F(Bedside, StoresAMarkAndWithdrawsItsNumbersWhenStopped) {
    ASSERT_TRUE(soon([&] { return tile("CPP").toInt() > 40; }));
    click("Suction");
    click_and_agree("Standby");
    EXPECT_TRUE(soon([&] { return tile("ICP").endsWith("stopped"); }));

    test::SampleLog stored;
    read_all(*open_recording(folder / "bed.monro"), stored);
    EXPECT_EQ(stored.channels.size(), 4U);
    EXPECT_EQ(std::ranges::count(stored.events, "Suction", &Event::text), 1);
}

TEST_F(Bedside, TheDrainControlsCorrectIcpAndWithholdPrxWhileOpen) {
    ASSERT_TRUE(soon([&] { return tile("PRx").contains('.'); }));
    choose("Profile…", "Correct with example step-6");
    EXPECT_TRUE(
        soon([&] { return !desktop.monitor.wave(DerivedWave::CorrectedIcp, 0).values.empty(); }));
    click("Open");
    EXPECT_TRUE(soon(
        [&] { return tile("PRx").endsWith("drain open") && tile("ICP").endsWith("drain open"); }));
    click("Auto");
    EXPECT_TRUE(soon([&] { return !tile("ICP").endsWith("drain open"); }));
}

TEST_F(Bedside, SeesTheDrainOpenByItself) {
    desktop.window.start(
        {.source = "simulator:open-drain", .speed = 40, .session = folder / "drain.monro"});
    EXPECT_TRUE(soon([&] { return find<QLabel>("drain state").text() == "Drain OPEN"; }));
    EXPECT_TRUE(find<QPushButton>("Auto").isChecked());
}

TEST_F(Bedside, TimesAClampAndKeepsItsReading) {
    desktop.window.start(
        {.source = "simulator:clamps", .speed = 400, .session = folder / "clamps.monro"});
    QString timer;
    EXPECT_TRUE(soon([&] { return (timer = tile("Drain")).contains("settling"); }));
    EXPECT_THAT(timer.toStdString(),
                testing::MatchesRegex("[0-9]+:[0-9]+ clamped, settling( at [0-9]+ to [0-9]+)?"));
    EXPECT_TRUE(soon([&] { return tile("Last reading").endsWith("min ago"); }));
    EXPECT_NEAR(tile("Last reading").section(' ', 0, 0).toInt(), 20, 2);
    EXPECT_EQ(tile("Drain"), "OPEN chamber at 10 mmHg");
    EXPECT_TRUE(soon([&] {
        return find<QAbstractButton>("Patient alarms")
            .text()
            .startsWith("On hold, as planned: Impaired");
    }));
    std::vector<AlarmRule> rules = desktop.monitor.alarms().alarm_rules();
    std::ranges::find(rules, "icp", &AlarmRule::key)->limit = 17;
    desktop.monitor.alarms().set_alarm_rules(rules);
    EXPECT_TRUE(soon([&] { return tile("Last reading").endsWith("; over 17"); }));
    photograph(desktop.window, "drain-over");
    click("Closed");
    EXPECT_TRUE(soon([&] { return tile("Drain").contains(':'); }));
}

TEST_F(Bedside, TakesADrainagePlanInCentimetresForThisStayOnly) {
    desktop.window.show_page("Patient");
    find<QComboBox>("drainage plan").setCurrentText("Normally open");
    find<QComboBox>("chamber unit").setCurrentText("In cmH2O");
    find<QLineEdit>("chamber").setText("15");
    click("Save the admission");
    click_and_agree("Standby");
    click("Continue");
    EXPECT_EQ(desktop.monitor.stay().stay_status().care.plan, (DrainagePlan{true, 11.03}));
    EXPECT_EQ(find<QLineEdit>("chamber").text(), "15");
    click_and_agree("Discharge…");
    choose("Start…", "Simulated patient: impaired");
    EXPECT_EQ(desktop.monitor.stay().stay_status().care.plan, DrainagePlan());
}

TEST_F(Bedside, StartsAnotherPatientFromTheMenu) {
    click_and_agree("Discharge…");
    choose("Start…", "Simulated patient: impaired");
    EXPECT_TRUE(soon([&] { return tile("ICP").section(' ', 0, 0).toInt() > 18; }));
    EXPECT_TRUE(std::filesystem::exists(desktop.monitor.status().request.session));
}

TEST_F(Bedside, AsksBeforeClosingDuringARecording) {
    answer_next_question(QMessageBox::RejectRole);
    EXPECT_FALSE(desktop.window.close());
    EXPECT_TRUE(desktop.monitor.status().running);
}

TEST_F(Bedside, ARefusedStartLeavesTheRecordingRunning) {
    EXPECT_THROW(desktop.window.start({.source = "replay:absent.csv"}), Error);
    EXPECT_TRUE(desktop.monitor.status().running);
}

TEST_F(Bedside, BackDatesCorrectsAndUndoesAnEventAndLogsEachChange) {
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 400; }));
    click("Drug…");
    type("event text", "Mannitol");
    type("event amount", "0,5");
    type("event time", "+0:03:00");
    click("Save the event");
    EXPECT_EQ(reply(), "Choose the unit of the dose.");
    find<QComboBox>("event unit").setCurrentText("g/kg");
    click("Save the event");
    auto& list = find<QTableWidget>("stay events");
    list.selectRow(1);
    EXPECT_NEAR(find<QTableWidget>("effect").item(1, 1)->text().toDouble(), 12, 2);
    photograph(desktop.window, "stay-events");
    type("event amount", "1");
    click("Save the event");
    click("Undo");
    desktop.monitor.stop();

    test::SampleLog stored;
    read_all(*open_recording(folder / "bed.monro"), stored);
    std::vector<std::string> texts;
    std::ranges::transform(stored.events, std::back_inserter(texts), &Event::text);
    EXPECT_THAT(texts, testing::ElementsAre("Mannitol, 0.5 g/kg",
                                            testing::StartsWith("Entered later: Mannitol"),
                                            testing::HasSubstr("to Mannitol, 1 g/kg"),
                                            testing::StartsWith("Changed back")));
    EXPECT_EQ(stored.events[0].time_s, 180);
}

TEST_F(Bedside, ATouchedTrendShowsThatTimeWhileTheLiveNumbersStay) {
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 700; }));
    auto& trend = static_cast<TimePlot&>(find<QwtPlot>("trend of ICP"));
    QTest::mouseClick(trend.canvas(), Qt::LeftButton, {},
                      {static_cast<int>(trend.transform(QwtAxis::XBottom, 305)), 20});
    const QString then =
        QString("ICP  %1 mmHg").arg(desktop.monitor.trend("icp", 310).values.at(0), 0, 'f', 0);
    EXPECT_TRUE(soon([&] {
        return find<QLabel>("past values").isVisible() &&
               !find<QwtPlot>("past ABP").itemList(QwtPlotItem::Rtti_PlotCurve).empty();
    }));
    EXPECT_TRUE(find<QLabel>("past values").text().startsWith(then));
    EXPECT_TRUE(find<QWidget>("ICP").isVisible() && find<QWidget>("Patient alarms").isVisible());
    photograph(desktop.window, "stay-past");
    click("Back to now");
    EXPECT_TRUE(soon([&] { return find<QWidget>("wave of ICP").isVisible(); }));
}

TEST_F(Bedside, FollowsTheChannelsKeepsTheUsersChoiceAndShowsWhatAlarms) {
    std::string rows = "time,icp,icp2,pbto2\n";
    for (int second = 0; second < 9000; ++second) {
        rows += fmt::format("{},{},45.{},6.{}\n", second, 12 + second % 3, second % 2, second % 3);
    }
    const MonitorRequest replay{.source = "replay:" + folder.write("three.csv", rows).string(),
                                .speed = 60};
    desktop.window.start(replay);
    ASSERT_TRUE(
        soon([&] { return tile("ICP 2").startsWith("45") && tile("PbtO2").startsWith("6"); }));
    EXPECT_EQ(tile("ICP/O2 type"), "D ICP high, O2 low");
    for (const char* absent : {"CPP", "PRx", "ABP", "P2/P1"}) {
        EXPECT_EQ(tile(absent), "") << absent;
    }
    desktop.window.show_page("Display");
    auto& numbers = find<QListWidget>("shown Numbers");
    for (const char* hidden : {"ICP 2", "ICP/O2 type"}) {
        Q_EMIT numbers.itemClicked(numbers.findItems(hidden, Qt::MatchExactly).at(0));
    }
    photograph(desktop.window, "stay-display");
    relaunch();
    desktop.window.start(replay);
    ASSERT_TRUE(soon([&] {
        return tile("Patient alarms").contains("High ICP 2") && tile("ICP 2").startsWith("45");
    }));
    EXPECT_EQ(tile("ICP/O2 type"), "");
}

TEST(Marks, ThatCrowdShareALabelAndNoneIsDropped) {
    const auto width_of = [](const QString& text) {
        return 6.0 * static_cast<double>(text.size());
    };
    std::vector<Mark> placed{{10, "Osmotherapy"}, {12, "Sedation"}, {200, "Turn"}, {201, "Turn"}};
    for (int i = 0; i < 9; ++i) {
        placed.push_back({490.0 + i, QString("Note number %1").arg(i)});
    }
    EXPECT_THAT(group_marks(placed, 500, width_of),
                testing::ElementsAre(testing::FieldsAre(10, "Osmotherapy + Sedation"),
                                     testing::FieldsAre(200, "Turn ×2"),
                                     testing::FieldsAre(452, "9 events")));
}

TEST(ATilesNote, LosesItsAdviceAndThenCountsItsCauses) {
    const QFontMetrics metrics(text_font(11));
    const QString note = "line rings (calibrate it); uncorrected";
    for (const QString& shown :
         {note, QString("line rings; uncorrected"), QString("line rings +1")}) {
        EXPECT_EQ(fitted_note(note, metrics, metrics.horizontalAdvance(shown) + 4, 1), shown);
    }
    EXPECT_EQ(fitted_note(note, metrics, 140, 2), note);
}

TEST_F(Bedside, StoresAPlanOnceThatBothTheUserAndTheSourceGive) {
    desktop.window.start({.source = "simulator:clamps",
                          .speed = 100,
                          .settings = {{"evd.plan", "open"}},
                          .session = folder / "plan.monro"});
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 5; }));
    for (const char* text : {"evd.plan=open", "evd.chamber_mmhg=10"}) {
        EXPECT_EQ(std::ranges::count(desktop.monitor.events(0), text, &Event::text), 1) << text;
    }
}

}  // namespace
}  // namespace monro::ui
