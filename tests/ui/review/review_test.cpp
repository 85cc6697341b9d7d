#include "core/formats/export.h"
#include "core/recording/open_recording.h"
#include "core/store/session_writer.h"
#include "tests/support/program.h"
#include "tests/ui/review/review_fixture.h"
#include "ui/common/tables.h"
#include "ui/plot/picture.h"
#include "ui/plot/time_plot.h"

#include <QClipboard>
#include <QFileDialog>
#include <QMessageBox>
#include <QSettings>
#include <QSvgRenderer>
#include <QTableWidget>
#include <QTest>
#include <gmock/gmock.h>
#include <qwt_interval.h>

namespace monro::ui {
namespace {

class Review : public ReviewFixture {
protected:
    void SetUp() override {
        ReviewFixture::SetUp();
        review.open_file(folder.write("ward.csv", two_minutes("time,icp")), {});
        QApplication::processEvents();
    }
    [[nodiscard]] store::SessionView stored() const {
        return store::SessionView(folder / "ward.monro");
    }
    [[nodiscard]] double cell(const char* table, const QString& label, int column = 1) const {
        auto& cells = named<QTableWidget>(table);
        const int row = cells.findItems(label, Qt::MatchStartsWith).value(0)->row();
        return cells.item(row, column)->text().replace("−", "-").toDouble();
    }
    [[nodiscard]] TimePlot& first_plot() const {
        return dynamic_cast<Lane&>(*named<QWidget>("Plot 1").parent()->parent()).plot();
    }
    void choose_event(const QString& text) const {
        auto& events = named<QListWidget>("events");
        events.setCurrentItem(events.findItems(text, Qt::MatchContains).value(0));
    }
    void reanalyse_with(const QString& key, const QString& value) {
        in_dialog("Re-analyse…", [&] {
            type(key, value);
            press("Analyse");
        });
    }
};

TEST_F(Review, ImportsListsAndSearches) {
    EXPECT_NEAR(timeline().to_s(), 120, 0.01);
    EXPECT_EQ(stored().analyses().size(), 1U);
    const auto& sessions = named<QListWidget>("sessions");
    ASSERT_TRUE(QTest::qWaitFor([&] { return sessions.count() == 1; }));
    type("search", "icp WARD");
    EXPECT_FALSE(sessions.item(0)->isHidden());
    type("search", "other");
    EXPECT_TRUE(sessions.item(0)->isHidden());
    EXPECT_THROW(review.open_file(folder.write("empty.csv", ""), {}), Error);
    EXPECT_FALSE(std::filesystem::exists(folder / "empty.monro"));
    EXPECT_LE(review.minimumSizeHint().width(), 1366);
    EXPECT_LE(review.minimumSizeHint().height(), 680);
}

TEST_F(Review, ZoomsPansAndSelectsByKeyboard) {
    QTest::keyClick(&timeline(), Qt::Key_Up);
    QTest::keyClick(&timeline(), Qt::Key_Right);
    EXPECT_NEAR(timeline().from_s(), 45, 0.01);
    EXPECT_NEAR(timeline().to_s(), 105, 0.01);
    QTest::keyClick(&timeline(), Qt::Key_BracketLeft);
    type("go to", "0:01:10");
    QTest::keyClick(&named<QLineEdit>("go to"), Qt::Key_Return);
    QTest::keyClick(&timeline(), Qt::Key_BracketRight);
    EXPECT_EQ(timeline().selected(), (Period{60, 70}));
    QTest::keyClick(&timeline(), Qt::Key_Return);
    EXPECT_EQ(timeline().to_s(), 70);
    QTest::keyClick(&timeline(), Qt::Key_Escape);
    EXPECT_FALSE(timeline().has_selection());
}

TEST_F(Review, StepsFromBeatToBeatAndShowsTheirFeatures) {
    timeline().set_cursor(30);
    press("Beat");
    const double first_peak_s = timeline().cursor_s();
    QTest::keyClick(&timeline(), Qt::Key_PageDown);
    EXPECT_NEAR(timeline().cursor_s() - first_peak_s, 2 * M_PI / 7, 0.02);
    EXPECT_LT(timeline().to_s() - timeline().from_s(), 1.5);
    EXPECT_NEAR(named<QLabel>("readout").text().toDouble(), 14, 0.02);
    EXPECT_TRUE(named<QLabel>("details").text().contains("icp beat"));
}

TEST_F(Review, MarksChangesRemovesUndoesAndRedoes) {
    press("10 s");
    press("Mark artefact");
    EXPECT_NEAR(stored().events().at(0).time_s, 55, 0.01);
    choose_event("artefact: marked");
    const QString words = "<b>cough</b>'); DROP TABLE events; --";
    in_dialog("Edit…", [&] {
        type("text", words);
        type("to", "58");
        pick("channel", "icp");
        press("Save");
    });
    const Event changed = stored().events().at(0);
    EXPECT_EQ(changed.text, words.toStdString());
    EXPECT_NEAR(changed.duration_s, 3, 0.01);
    EXPECT_EQ(changed.channel, 0U);
    choose_event(words);
    press("Remove");
    EXPECT_TRUE(stored().events().empty());
    press("Undo");
    press("Undo");
    EXPECT_EQ(stored().events().at(0).text, "marked");
    press("Undo");
    EXPECT_TRUE(stored().events().empty());
    press("Redo");
    press("Redo");
    ASSERT_EQ(stored().events().size(), 1U);
    EXPECT_EQ(stored().events().at(0).text, changed.text);
    EXPECT_FALSE(std::filesystem::exists(folder / "ward.monro-wal"));
}

TEST_F(Review, SaysOnOpeningThatAMarkIsNewerThanTheAnalysis) {
    const auto outdated_on_opening = [&] {
        review.open_file(folder / "ward.monro", {});
        return named<QLabel>("notice").text().contains("Re-analyse");
    };
    EXPECT_FALSE(outdated_on_opening());
    timeline().select(20, 40);
    press("Mark artefact");
    EXPECT_TRUE(outdated_on_opening());
    reanalyse_with("dose.icp_threshold_mmhg", "10");
    EXPECT_FALSE(outdated_on_opening());
}

TEST_F(Review, ANewMarkIsSelectedAndCanBeOverruled) {
    timeline().select(20, 40);
    const QRect plots(timeline().mapTo(&review, QPoint()), timeline().size());
    press("Mark artefact");
    QApplication::processEvents();
    EXPECT_TRUE(named<QLabel>("notice").text().contains("Re-analyse"));
    EXPECT_EQ(QRect(timeline().mapTo(&review, QPoint()), timeline().size()), plots);
    EXPECT_NEAR(timeline().to_s(), 120, 0.01);
    const auto& events = named<QListWidget>("events");
    ASSERT_EQ(events.selectedItems().size(), 1);
    EXPECT_TRUE(events.selectedItems()[0]->text().endsWith("artefact: marked"));

    press("Not an artefact");
    EXPECT_TRUE(events.selectedItems().at(0)->text().endsWith("artefact overruled: marked"));
    timeline().select(10, 50);
    show_tab(1);
    EXPECT_EQ(cell("statistics", "Samples"), 4000);
    EXPECT_TRUE(named<QLabel>("remarks").text().contains("overruled"));
    for (const char* name : {"out.csv", "out.edf", "out.hdf5"}) {
        formats::export_recording(*open_recording(folder / "ward.monro"), folder / name);
        EXPECT_THAT(test::run_cli({"analyze", folder / name, "--notes", "-"}).out,
                    testing::HasSubstr("\n30,icp,artefact overruled\n"))
            << name;
    }
    timeline().select(20, 40);
    press("Mark artefact");
    EXPECT_TRUE(review.findChild<QMessageBox*>()->text().contains("would not count"));
    review.findChild<QMessageBox*>()->accept();
    EXPECT_EQ(stored().events().size(), 2U);
    QTimer::singleShot(0, [&] {
        auto* dialog = qobject_cast<QFileDialog*>(QApplication::activeModalWidget());
        dialog->findChild<QLineEdit*>("fileNameEdit")
            ->setText(QString::fromStdString(folder / "events.csv"));
        static_cast<QDialog*>(dialog)->accept();
    });
    events.actions().at(0)->trigger();
    EXPECT_THAT(test::read_file(folder / "events.csv"),
                testing::HasSubstr("\n20.000,20.000,0:00:20,artefact overruled: marked\n"));
    timeline().select(10, 50);
    press("Undo");
    EXPECT_EQ(cell("statistics", "Samples"), 2000);
}

TEST_F(Review, ExportsWhatTheCommandLineWrites) {
    timeline().select(20, 40);
    press("Mark artefact");
    reanalyse_with("dose.icp_threshold_mmhg", "10");
    for (const char* what : {"Trends", "Beats", "Findings"}) {
        in_dialog("Export…", [&] {
            pick("content", what);
            type("file", QString::fromStdString(folder / what));
            press("Export");
        });
    }
    for (const auto& [option, name] : {std::pair("--trends", "Trends.csv"),
                                       {"--notes", "Trends.notes.csv"},
                                       {"--beats", "Beats.csv"},
                                       {"--findings", "Findings.csv"}}) {
        const auto written =
            test::run_cli({"analyze", folder / "ward.monro", "--stored-settings", option, "-"});
        EXPECT_EQ(written.status, 0);
        EXPECT_EQ(test::read_file(folder / name), written.out) << name;
    }
    in_dialog("Export…", [&] {
        pick("content", "Trends");
        pick("span", "Other times");
        type("from", "30");
        type("to", "60");
        type("file", QString::fromStdString(folder / "part.csv"));
        press("Export");
    });
    EXPECT_EQ(test::csv_column(test::read_file(folder / "part.csv"), "time_s"),
              (std::vector<double>{40, 50, 60}));
    EXPECT_THAT(test::read_file(folder / "part.notes.csv"),
                testing::HasSubstr("\n40,icp,marked\n"));

    timeline().select(10, 90);
    show_tab(1);
    const std::string saved = table_csv(named<QTableWidget>("statistics"));
    const std::string printed = test::run_cli({"statistics", folder / "ward.monro", "--from", "10",
                                               "--to", "90", "--signal", "raw:icp"})
                                    .out;
    for (const auto& [label, column] : {std::pair("\nMean,", "mean"),
                                        {"\nStandard deviation,", "sd"},
                                        {"\n95th percentile,", "p95"},
                                        {"\nSamples,", "count"}}) {
        EXPECT_EQ(std::stod(saved.substr(saved.find(label) + std::string_view(label).size())),
                  test::csv_column(printed, column).at(0))
            << column;
    }
    EXPECT_THAT(saved, testing::EndsWith("Note: From 0:00:10 to 0:01:30,\n"));
}

TEST_F(Review, KeepsItsPlotsAndAxesWithTheSession) {
    pick("Plot 1", "ICP (mmHg)");
    pick("plots", "2 plots");
    in_dialog("Axes…", [&] {
        type("ICP from", "5");
        type("ICP to", "15");
        type("from", "20");
        type("to", "50");
        press("Set");
    });
    EXPECT_EQ(timeline().selected(), (Period{20, 50}));
    EXPECT_THAT(named<QLabel>("readout").text().toStdString(),
                testing::MatchesRegex("1[12]\\.[0-9]"));

    const auto written = std::filesystem::last_write_time(folder / "ward.monro");
    review.open_file(folder.write("other.csv", two_minutes("time_s,icp")), {});
    EXPECT_EQ(std::filesystem::last_write_time(folder / "ward.monro"), written);
    std::filesystem::copy_file(folder / "ward.monro", folder / "copy.monro");
    EXPECT_EQ(timeline().lane_count(), 5);
    EXPECT_TRUE(first_plot().axisAutoScale(QwtAxis::YLeft));
    review.open_file(folder / "copy.monro", {});
    EXPECT_EQ(named<QComboBox>("Plot 1").currentText(), "ICP (mmHg)");
    EXPECT_EQ(timeline().lane_count(), 2);
    EXPECT_EQ(first_plot().axisInterval(QwtAxis::YLeft), QwtInterval(5, 15));
    EXPECT_EQ(store::SessionView(folder / "copy.monro").analyses().size(), 1U);

    // One that is being recorded cannot be written to.
    store::SessionWriter writer(folder / "live.monro",
                                {.channels = {{"ICP", "mmHg", Role::Icp, 100}}});
    writer.on_samples({0, 0, 100, std::vector<float>(6000, 10)});
    writer.commit();
    review.open_file(folder / "live.monro", {});
    pick("plots", "3 plots");
    review.open_file(folder / "copy.monro", {});
    writer.close();
    review.open_file(folder / "live.monro", {});
    EXPECT_EQ(timeline().lane_count(), 3);
    QSettings().clear();
}

TEST_F(Review, HonoursTheSettingsOfTheCommandLine) {
    const Settings asked{{"prx.window_blocks", "60"}};
    reanalyse_with("dose.icp_threshold_mmhg", "10");
    review.open_to_analyse(folder / "ward.monro", {}, asked);
    review.open_to_analyse(folder / "ward.monro", {}, asked);
    ASSERT_EQ(stored().analyses().size(), 3U);
    EXPECT_EQ(stored().analyses().back().settings.at("prx.window_blocks"), "60");
    EXPECT_EQ(stored().analyses().back().settings.at("dose.icp_threshold_mmhg"), "10");
    review.open_to_analyse(folder.write("other.csv", two_minutes("time_s,icp")), {}, asked);
    EXPECT_EQ(store::SessionView(folder / "other.monro")
                  .analyses()
                  .at(0)
                  .settings.at("prx.window_blocks"),
              "60");
}

TEST_F(Review, RefusesAnEventBeyondTheEnd) {
    in_dialog("Add event…", [&] {
        type("text", "late");
        type("from", "5:00");
        press("Save");
        EXPECT_TRUE(review.findChild<QMessageBox*>()->text().contains("ends at 0:02:00"));
    });
    EXPECT_TRUE(stored().events().empty());
}

TEST_F(Review, MeasuresASelectionWithoutItsArtefacts) {
    timeline().select(60, 120);
    press("Mark artefact");
    timeline().select(30, 90);
    show_tab(1);
    EXPECT_EQ(cell("statistics", "Samples"), 3000);
    EXPECT_NEAR(cell("statistics", "Mean"), 12, 0.03);
    EXPECT_NEAR(cell("statistics", "Standard deviation"), std::sqrt(2), 0.02);
    EXPECT_EQ(cell("statistics", "Time covered"), 50);
    QTest::keyClick(&named<QTableWidget>("statistics"), Qt::Key_C, Qt::ControlModifier);
    EXPECT_TRUE(QApplication::clipboard()->text().contains("Highest\t14.00\n"));
    pick("measured signal", "ICP (mmHg)");
    EXPECT_EQ(cell("statistics", "Blocks"), 6);
}

TEST_F(Review, ComparesTwoPeriods) {
    timeline().select(10, 40);
    press("Set A");
    timeline().select(70, 110);
    press("Set B");
    show_tab(2);
    EXPECT_NEAR(cell("comparison", "Median", 3), 10, 0.1);
    EXPECT_NEAR(cell("comparison", "ICP (mmHg)", 2), 22, 0.1);
    EXPECT_EQ(cell("comparison", "Samples", 2), 4000);
}

TEST_F(Review, ReanalysisKeepsBothResultsAndComparesThem) {
    reanalyse_with("dose.icp_threshold_mmhg", "10");
    EXPECT_EQ(stored().analyses().size(), 2U);
    EXPECT_EQ(named<QComboBox>("analysis").currentText(), "Analysis 2");
    pick("Plot 1", "ICP dose");
    pick("other analysis", "With analysis 1");
    timeline().set_cursor(120);
    // 2 mmHg for a minute and 12 for another, against none.
    EXPECT_EQ(named<QLabel>("readout").text(), "0.2  (analysis 1: 0.0)");
    show_tab(2);
    pick("A analysis", "Analysis 1");
    EXPECT_EQ(cell("comparison", "ICP dose threshold", 1), 22);
    EXPECT_EQ(cell("comparison", "ICP dose threshold", 2), 10);
}

TEST_F(Review, ShowsTheCorrectedWaveAfterAnAnalysisWithAProfile) {
    in_dialog("Re-analyse…", [&] {
        pick_profile("step-6");
        press("Analyse");
    });
    EXPECT_TRUE(named<QComboBox>("Plot 2").currentText().startsWith("Corrected ICP"));
    EXPECT_EQ(stored().analyses().back().settings.at("evd.follow_events"), "0");
    timeline().select(10, 50);
    show_tab(1);
    pick("measured signal", "Corrected ICP");
    EXPECT_NEAR(cell("statistics", "Mean"), 12, 0.05);
    EXPECT_EQ(cell("statistics", "Samples"), 4000);
}

TEST_F(Review, ShowsPrxWithItsInterval) {
    std::string table = "time_s,icp,abp\n";
    for (int second = 0; second < 600; ++second) {
        table += QString("%1,%2,%3\n")
                     .arg(second)
                     .arg(12 + std::sin(second / 7.0) + std::sin(second / 11.0))
                     .arg(90 + 4 * std::sin(second / 7.0))
                     .toStdString();
    }
    review.open_file(folder.write("numerics.csv", table), {});
    ASSERT_NEAR(timeline().to_s(), 600, 1);
    pick("Plot 1", "PRx");
    timeline().set_cursor(400);
    const QString readout = named<QLabel>("readout").text();
    EXPECT_TRUE(readout.contains("(95%: ")) << readout.toStdString();
    EXPECT_EQ(first_plot().itemList(QwtPlotItem::Rtti_PlotIntervalCurve).size(), 1);
}

TEST_F(Review, ABadSettingIsRefusedAndNothingIsAdded) {
    reanalyse_with("prx.window_blocks", "many");
    EXPECT_EQ(stored().analyses().size(), 1U);
}

TEST_F(Review, SelectsZoomsAndPansByMouse) {
    QWidget* canvas = first_plot().canvas();
    const auto at = [&](double time_s) {
        return QPointF(first_plot().transform(QwtAxis::XBottom, time_s), 20);
    };
    const auto drag = [&](QPointF from, QPointF to, Qt::KeyboardModifiers keys) {
        QMouseEvent down(QEvent::MouseButtonPress, from, from, Qt::LeftButton, Qt::LeftButton,
                         keys);
        QMouseEvent move(QEvent::MouseMove, to, to, Qt::NoButton, Qt::LeftButton, keys);
        QApplication::sendEvent(canvas, &down);
        QApplication::sendEvent(canvas, &move);
    };
    drag(at(80), at(20), Qt::ShiftModifier);
    EXPECT_NEAR(timeline().selected().from_s, 20, 0.01);
    EXPECT_NEAR(timeline().selected().to_s, 80, 0.01);
    QWheelEvent wheel(at(60), at(60), {}, {0, 240}, {}, {}, Qt::NoScrollPhase, false);
    QApplication::sendEvent(canvas, &wheel);
    const double from_s = timeline().from_s();
    EXPECT_GT(from_s, 20);
    drag(at(60), at(50), {});
    EXPECT_NEAR(timeline().from_s(), from_s + 10, 0.01);
}

TEST_F(Review, SavesItsPlotsAsPngAndSvg) {
    save_plots(timeline(), folder / "waves.png", true);
    save_plots(timeline(), folder / "waves.svg", true);
    const QImage png(QString::fromStdString(folder / "waves.png"));
    EXPECT_GT(png.width(), 1000);
    EXPECT_EQ(png.pixelColor(1, 1), Qt::white);
    EXPECT_TRUE(QSvgRenderer(QString::fromStdString(folder / "waves.svg")).isValid());
    EXPECT_NE(test::read_file(folder / "waves.svg").find("Raw icp (mmHg)"), std::string::npos);
    EXPECT_THROW(save_plots(timeline(), folder / "waves.bmp", true), Error);
}

TEST_F(Review, FollowsASessionWhileItIsRecorded) {
    auto writer = std::make_unique<store::SessionWriter>(
        folder / "live.monro", RecordingInfo{.channels = {{"ICP", "mmHg", Role::Icp, 100}}});
    const std::vector<float> minute(6000, 10);
    writer->on_samples({0, 0, 100, minute});
    writer->commit();
    review.open_file(folder / "live.monro", {});
    EXPECT_FALSE(named<QPushButton>("Mark artefact").isEnabled());
    timeline().set_span(50, 60);
    writer->on_samples({0, 60, 100, minute});
    writer->commit();
    EXPECT_TRUE(QTest::qWaitFor([&] { return timeline().from_s() == 110; }, 60'000));
    writer->close();
    writer.reset();
    EXPECT_TRUE(
        QTest::qWaitFor([&] { return named<QPushButton>("Mark artefact").isEnabled(); }, 60'000));
}

/// Judged by the pixels: the spike reaches the top, and the wave has no stripe through it.
TEST_F(Review, DrawsAOneSampleSpikeInAWeekAndNoFalseGap) {
    constexpr int week_s = 7 * 86400;
    constexpr int spike_s = 400'020;
    store::SessionWriter writer(folder / "week.monro",
                                {.channels = {{"ABP", "mmHg", Role::Abp, 10}}});
    for (int start_s = 0; start_s < week_s; start_s += 30) {
        std::vector<float> values(300, 10);
        for (std::size_t i = 0; i < values.size(); i += 3) {
            values[i] = 30;
        }
        values[0] = start_s == spike_s ? 95 : 30;
        writer.on_samples({0, static_cast<double>(start_s), 10, values});
    }
    writer.close();
    review.open_file(folder / "week.monro", {});
    QApplication::processEvents();
    TimePlot& plot = first_plot();
    for (const double span_s : {1.0 * week_s, 86400.0, 30000.0, 3000.0, 2345.0, 600.0}) {
        timeline().set_span(spike_s - span_s / 3, spike_s + 2 * span_s / 3);
        plot.set_cursor(-1);
        const QImage image = plot.canvas()->grab().toImage();
        const auto inked_at = [&](double value) {
            const auto y = static_cast<int>(plot.transform(QwtAxis::YLeft, value));
            int count = 0;
            for (int x = 0; x < image.width(); ++x) {
                count += image.pixelColor(x, y) == colour(Ink::Abp) ? 1 : 0;
            }
            return count;
        };
        EXPECT_GE(inked_at(92), 1) << span_s;
        EXPECT_LE(inked_at(92), 12) << span_s;
        EXPECT_GE(inked_at(20), image.width() - 3) << span_s;
    }
}

}  // namespace
}  // namespace monro::ui
