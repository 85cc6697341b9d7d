#include "dsp/calibration/acceptance.h"
#include "dsp/calibration/captured_test.h"
#include "dsp/evd/bench/virtual_bench.h"
#include "dsp/evd/profile_library.h"
#include "tests/ui/desktop_test.h"
#include "ui/calibration/calibration_workspace.h"
#include "ui/calibration/profile_menu.h"
#include "ui/calibration/pulse_page.h"
#include "ui/common/user_folders.h"

#include <QCheckBox>
#include <QComboBox>
#include <QDoubleSpinBox>
#include <QLineEdit>
#include <QProcess>
#include <QTabWidget>
#include <QTableWidget>
#include <qwt_plot_curve.h>

#include <fstream>

namespace monro::ui {
namespace {

class Calibrating : public DesktopTest {
public:
    ~Calibrating() override {
        std::filesystem::remove_all(profile_folder());
        std::filesystem::remove_all(user_folder("calibration"));
    }

    QString status() { return find<QLabel>("calibration status").text(); }

    void look_at(int page, const QString& name) {
        find<QTabWidget>("calibration pages").setCurrentIndex(page);
        photograph(desktop.window, name);
    }

    /// Three steps, of which the second has a bubble.
    std::filesystem::path write_test() {
        dsp::BenchTest test = dsp::run_bench({}, dsp::step_drive(200, 3));
        const Series spoilt = dsp::run_bench({.bubble_ml = 0.5}, dsp::step_drive(200, 3)).output;
        std::copy_n(spoilt.values.begin() + 1400, 1000, test.output.values.begin() + 1400);
        dsp::save_test(folder / "steps.csv", test.output, test.input);
        return folder / "steps.csv";
    }

    CalibrationWorkspace& workspace =
        static_cast<CalibrationWorkspace&>(desktop.window.show_workspace("calibration"));
};

TEST_F(Calibrating, LeadsFromTheVirtualBenchToAProfileAtTheBedside) {
    click("Capture");
    ASSERT_TRUE(status().startsWith("Fitted")) << status().toStdString();
    look_at(1, "calibration-fit");
    const QTableWidget& figures = find<QTableWidget>("pulse figures");
    find<QTabWidget>("calibration pages").setCurrentIndex(2);
    ASSERT_TRUE(soon([&] { return figures.rowCount() == 4; }));
    look_at(2, "calibration-pulse");
    EXPECT_TRUE(find<QLabel>("repeat figures").text().contains("% corrected"));
    EXPECT_TRUE(figures.item(3, 2)->text().contains(" to "));
    const auto height = [&](int row) { return figures.item(row, 1)->text().toDouble(); };
    EXPECT_GT(height(1), 1.1 * height(0));
    EXPECT_NEAR(height(2), height(0), 0.04 * height(0));
    const QString resting = figures.item(1, 1)->text();
    find<QDoubleSpinBox>("Heart rate").setValue(120);
    EXPECT_TRUE(
        soon([&] { return figures.rowCount() == 4 && figures.item(1, 1)->text() != resting; }));

    type("Drain set", "LOT 4711");
    QTest::keyClicks(&find<QLineEdit>("natural_hz least"), "4.5");
    EXPECT_TRUE(status().contains("fails the unit's limits"));
    look_at(4, "calibration-record");
    QTest::keyClick(&find<QLineEdit>("natural_hz least"), Qt::Key_Backspace);
    QTest::keyClicks(&find<QLineEdit>("static_gain most"), "1.02");
    EXPECT_TRUE(find<QLabel>("acceptance").text().contains("PASS"));
    EXPECT_EQ(dsp::read_limits(user_folder("calibration") / "limits.json").size(), 2U);
    EXPECT_EQ(desktop.window.size(), QSize(1366, 768));

    QTest::keyClicks(&find<QLineEdit>("Name"), "Ward 3 <new>");
    QTest::keyClicks(&find<QLineEdit>("Tubing"), "168 cm");
    click("Save to the library");
    EXPECT_EQ(dsp::list_profiles(profile_folder()).front().profile.tubing, "168 cm");
    workspace.save_record(folder / "record.pdf");
    if (qEnvironmentVariableIsSet("MONRO_SCREENSHOTS")) {
        workspace.save_record(qEnvironmentVariable("MONRO_SCREENSHOTS").toStdString() +
                              "/record.pdf");
    }
    QProcess reader;
    reader.start("pdftotext", {(folder / "record.pdf").c_str(), "-"});
    ASSERT_TRUE(reader.waitForFinished(60'000));
    const QByteArray text = reader.readAll();
    EXPECT_TRUE(text.contains("Ward 3 <new>") && text.contains("7 of 7 steps used") &&
                text.contains("Gain (dB)"));
    EXPECT_TRUE(text.contains("LOT 4711") && text.contains("PASS") &&
                text.contains("Channel delay") && text.contains("reference p_in × 1 +0 mmHg"));

    find<QDoubleSpinBox>("Bubble").setValue(0.3);
    click("Capture");
    find<QTableWidget>("profiles").selectRow(0);
    look_at(3, "calibration-library");
    EXPECT_TRUE(find<QLabel>("comparison").text().contains("likely bubble"));

    desktop.window.start({.source = "simulator", .session = folder / "bed.monro"});
    answer_next_question(QMessageBox::AcceptRole);
    click("Use at the bedside");
    EXPECT_TRUE(soon(
        [&] { return desktop.monitor.status().evd_profile.find("Ward") != std::string::npos; }));
}

TEST_F(Calibrating, FitsASweepAndAPairAndRefusesAnOpenDrain) {
    for (const char* method : {"Pair of pressures", "Sweep"}) {
        find<QComboBox>("Test").setCurrentText(method);
        click("Capture");
        EXPECT_TRUE(status().startsWith("Fitted")) << status().toStdString();
        look_at(1, QString("calibration-") + method);
    }
    find<QComboBox>("Test").setCurrentText("Steps");
    find<QCheckBox>("Drain open").setChecked(true);
    click("Capture");
    EXPECT_TRUE(status().startsWith("Refused") && status().contains("close the drain"))
        << status().toStdString();
    find<QComboBox>("Test").setCurrentText("Sweep");
    click("Capture");
    EXPECT_TRUE(status().startsWith("Refused") && status().contains("response as measured"))
        << status().toStdString();
    look_at(1, "calibration-open");
    EXPECT_TRUE(find<QLabel>("acceptance").text().contains("refused"));
    look_at(0, "calibration-bench");
}

TEST_F(Calibrating, ScalesAFileInVolts) {
    std::ofstream file(folder / "volts.csv");
    file << "time_s,p_out (V)\n";
    double time_s = 0;
    for (const float mmhg :
         dsp::run_bench({.hum_mmhg = 0.3, .valve_ms = 20}, dsp::step_drive(250, 3)).output.values) {
        file << std::exchange(time_s, time_s + 0.004) << ',' << mmhg / 100 << '\n';
    }
    file.close();
    workspace.open_file(folder / "volts.csv", {});
    EXPECT_TRUE(status().contains("enter its gain")) << status().toStdString();
    look_at(0, "calibration-volts");
    find<QDoubleSpinBox>("Drain's output gain").setValue(100);
    click("Fit again");
    EXPECT_TRUE(status().startsWith("Fitted") && status().contains("valve"))
        << status().toStdString();
    EXPECT_NEAR(find<QTableWidget>("repeats").item(0, 1)->text().mid(1).toDouble(), 5, 0.1);
    look_at(1, "calibration-valve");
    EXPECT_EQ(desktop.window.size(), QSize(1366, 768));
}

TEST_F(Calibrating, WarnsOfAnExampleForTheNextPatientAndOffersNoneToASlowChannel) {
    QMenu menu(&desktop.window);
    add_bedside_profile_choices(menu, desktop.window);
    EXPECT_TRUE(menu.actions().at(1)->text().contains("not this patient's drain"));
    QString question;
    QTimer::singleShot(0, [&] {
        auto* box = qobject_cast<QMessageBox*>(QApplication::activeModalWidget());
        question = box->text();
        photograph(*box, "calibration-example");
        box->reject();
    });
    menu.actions().at(1)->trigger();
    EXPECT_TRUE(question.contains("example from a published bench test"));

    dsp::save_test(folder / "slow.csv", dsp::step_drive(25, 20), {});
    desktop.window.start({.source = "replay:" + (folder / "slow.csv").string(),
                          .reading = {.roles = {{"p_out", Role::Icp}}},
                          .session = folder / "slow.monro"});
    menu.clear();
    add_bedside_profile_choices(menu, desktop.window);
    photograph(menu, "calibration-slow-menu");
    EXPECT_EQ(std::ranges::count_if(menu.actions(), &QAction::isEnabled), 1);

    // 50 Hz carries the examples, but not a first mode of 24 Hz.
    dsp::add_profile(profile_folder(), R"({"name": "stiff", "denominator": [4.4e-5, 2.7e-3, 1]})");
    dsp::save_test(folder / "fifty.csv", dsp::step_drive(50, 20), {});
    desktop.window.start({.source = "replay:" + (folder / "fifty.csv").string(),
                          .reading = {.roles = {{"p_out", Role::Icp}}},
                          .session = folder / "fifty.monro"});
    menu.clear();
    add_bedside_profile_choices(menu, desktop.window);
    EXPECT_EQ(menu.actions().at(1)->text(),
              "Correct with stiff (needs ICP at 60 Hz or more, not 50 Hz)");
    EXPECT_FALSE(menu.actions().at(1)->isEnabled());
    EXPECT_TRUE(menu.actions().at(2)->isEnabled());
}

TEST_F(Calibrating, MarksAnOutlierAndSavesItsWarningOnlyWhenTold) {
    workspace.open_file(write_test(), {});
    look_at(0, "calibration-test");
    EXPECT_EQ(find<QTableWidget>("repeats").item(1, 2)->text(), "outlier");
    find<QLineEdit>("Name").setText("drain");
    for (const auto role : {QMessageBox::RejectRole, QMessageBox::AcceptRole}) {
        EXPECT_TRUE(std::filesystem::is_empty(profile_folder()));
        answer_next_question(role);
        click("Save to the library");
    }
    EXPECT_FALSE(dsp::list_profiles(profile_folder()).front().profile.warnings.empty());
}

TEST_F(Calibrating, CapturesLiveFromTheMonitor) {
    Series wave = dsp::run_bench({}, dsp::step_drive(200, 20)).output;
    dsp::save_test(folder / "live.csv", wave, {});
    desktop.window.start({.source = "replay:" + (folder / "live.csv").string(),
                          .speed = 40,
                          .reading = {.roles = {{"p_out", Role::Icp}}},
                          .session = folder / "bench.monro"});
    find<QComboBox>("Source").setCurrentText("The running monitor");
    click("Capture");
    EXPECT_TRUE(soon([&] { return status().startsWith("Fitted"); })) << status().toStdString();
    answer_next_question(QMessageBox::RejectRole);
    EXPECT_FALSE(workspace.confirm_close());
}

TEST_F(Calibrating, TriesAProfileOnTheUsersOwnPulse) {
    click("Capture");
    desktop.window.start(
        {.source = "simulator:evd", .speed = 200, .session = folder / "own.monro"});
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 60; }));
    desktop.monitor.stop();
    static_cast<PulsePage*>(find<QTabWidget>("calibration pages").widget(2))
        ->open_pulse((folder / "own.monro").c_str(), true);
    const QTableWidget& figures = find<QTableWidget>("pulse figures");
    ASSERT_EQ(figures.rowCount(), 3);
    EXPECT_LT(figures.item(1, 1)->text().toDouble(), figures.item(0, 1)->text().toDouble());
}

TEST_F(Calibrating, AChangeOfScaleWithdrawsTheFitAndTheProfileHoldsTheScale) {
    look_at(0, "calibration-empty");
    click("Capture");
    look_at(0, "calibration-trace");
    const QPoint before = find<QTabWidget>("calibration pages").pos();
    QTest::keyClicks(&find<QLineEdit>("static_gain most"), "1.02");
    EXPECT_TRUE(find<QLabel>("acceptance").text().contains("PASS"));
    find<QDoubleSpinBox>("Drain's output gain").setValue(1.03);
    EXPECT_TRUE(status().endsWith("Press Fit again."));
    EXPECT_FALSE(find<QLabel>("acceptance").text().contains("PASS"));
    EXPECT_THROW(workspace.save_record(folder / "stale.pdf"), Error);
    look_at(1, "calibration-withdrawn");
    click("Fit again");
    EXPECT_TRUE(find<QLabel>("acceptance").text().contains("FAIL"));
    look_at(4, "calibration-failed");
    EXPECT_EQ(find<QTabWidget>("calibration pages").pos(), before);
    type("Name", "Ward 3");
    click_and_agree("Save to the library");
    EXPECT_EQ(find<QTableWidget>("profiles").item(0, 2)->text(), "FAIL, 2 warnings");
    EXPECT_NE(dsp::list_profiles(profile_folder()).front().json.find("output p_out × 1.03 +0 mmHg"),
              std::string::npos);
}

TEST_F(Calibrating, KeepsOneProfileOfANameAndComparesOnlyWithAChosenOne) {
    auto& profiles = find<QTableWidget>("profiles");
    const auto comparison = [&] { return find<QLabel>("comparison").text(); };
    click("Capture");
    EXPECT_TRUE(comparison().startsWith("Select"));
    profiles.selectRow(0);
    EXPECT_TRUE(comparison().startsWith("This example is of another drain"));
    type("Name", "Ward 3");
    click("Save to the library");
    EXPECT_TRUE(status().endsWith("It is saved as Ward 3."));
    profiles.selectRow(0);
    EXPECT_TRUE(comparison().startsWith("This profile was made from the present test"));

    find<QDoubleSpinBox>("Bubble").setValue(0.3);
    click("Capture");
    answer_next_question(QMessageBox::RejectRole);
    click("Save to the library");
    EXPECT_EQ(profiles.item(0, 4)->text(), "4.25");
    click_and_agree("Save to the library");
    EXPECT_LT(profiles.item(0, 4)->text().toDouble(), 4);
    EXPECT_EQ(profiles.rowCount(), 1 + 6);
    look_at(3, "calibration-replaced");
}

TEST_F(Calibrating, DrawsASweepsModelAtItsStaticGain) {
    find<QComboBox>("Test").setCurrentText("Sweep");
    find<QDoubleSpinBox>("Bubble").setValue(0.3);
    find<QDoubleSpinBox>("Its place").setValue(0);
    click("Capture");
    look_at(1, "calibration-gain");
    const auto curves = find<QwtPlot>("residual").itemList(QwtPlotItem::Rtti_PlotCurve);
    EXPECT_LT(static_cast<const QwtPlotCurve*>(curves.at(0))->maxYValue(), 10);
    EXPECT_TRUE(find<QLabel>("repeat figures").text().contains("stays at 69% of its size"));
}

}  // namespace
}  // namespace monro::ui
