#include "core/model/infusion/saved_fit.h"
#include "core/store/session_view.h"
#include "tests/support/paths.h"
#include "tests/support/program.h"
#include "tests/ui/desktop_test.h"
#include "ui/common/theme.h"
#include "ui/import/import_dialog.h"

#include <QComboBox>
#include <QDoubleSpinBox>
#include <QFileDialog>
#include <QLineEdit>
#include <QTabWidget>
#include <QTableWidget>
#include <qwt_plot.h>
#include <qwt_plot_curve.h>

#include <cmath>

namespace monro::ui {
namespace {

class Models : public DesktopTest {
public:
    enum Page : int { Overlay, WhatIf, Infusion, Scenarios, Bench, Flow };

    void TearDown() override { EXPECT_EQ(desktop.window.size(), QSize(1366, 768)); }

    void monitor(const std::string& source, Page page) {
        desktop.window.start({.source = source, .speed = 150, .session = folder / "bed.monro"});
        desktop.window.show_workspace("models");
        turn_to(page);
    }

    void turn_to(Page page) { find<QTabWidget>("model pages").setCurrentIndex(page); }

    void click_when_enabled(const char* name) {
        ASSERT_TRUE(soon([&] { return find<QPushButton>(name).isEnabled(); })) << name;
        click(name);
    }

    QString cell(const char* table, int row, int column) {
        const QTableWidgetItem* item = find<QTableWidget>(table).item(row, column);
        return item == nullptr ? QString() : item->text();
    }
    double number(const char* table, int row, int column) {
        return cell(table, row, column).replace("−", "-").toDouble();
    }
    bool says(const char* label, const char* words) {
        const bool said = soon([&] { return find<QLabel>(label).text().contains(words); });
        EXPECT_TRUE(said) << find<QLabel>(label).text().toStdString();
        return said;
    }

    QString refusal() {
        auto* box = desktop.window.findChild<QMessageBox*>();
        return box == nullptr ? QString() : box->text();
    }

    /// Does this to the next modal dialog of its kind.
    template <class Dialog>
    void when_asked(const std::function<void(Dialog&)>& answer) {
        auto* timer = new QTimer(workspace);
        QObject::connect(timer, &QTimer::timeout, timer, [timer, answer] {
            if (auto* dialog = dynamic_cast<Dialog*>(QApplication::activeModalWidget())) {
                timer->stop();
                answer(*dialog);
            }
        });
        timer->start(10);
    }

    void click_with_file(const char* button, const std::filesystem::path& path) {
        when_asked<QFileDialog>([path](QFileDialog& dialog) {
            dialog.findChild<QLineEdit*>("fileNameEdit")->setText(path.c_str());
            static_cast<QDialog&>(dialog).accept();
        });
        click(button);
    }

    void picture(const QString& name) {
        if (qEnvironmentVariableIsSet("MONRO_SCREENSHOTS")) {
            Theme::instance().apply(ThemeName::Night);
            photograph(desktop.window, "models-" + name + "-night");
            Theme::instance().apply(ThemeName::Day);
            photograph(desktop.window, "models-" + name);
        }
    }

    Workspace* workspace = &desktop.window.show_workspace("models");
};

TEST_F(Models, TheOverlayMeasuresTheResponseToPostureOnceTheHeadIsMoved) {
    turn_to(Overlay);
    EXPECT_TRUE(says("verdict", "not monitoring"));
    monitor("simulator", Overlay);
    ASSERT_TRUE(soon([&] { return cell("overlay parameters", 1, 3) == "measured"; }));
    EXPECT_EQ(cell("overlay parameters", 2, 3), "assumed");
    for (const double angle : {0, 30}) {
        find<QDoubleSpinBox>("Head of the bed").setValue(angle);
        click_when_enabled("Record angle");
        ASSERT_TRUE(
            soon([&] { return desktop.monitor.figure("overlay").value("head_deg") == angle; }));
    }
    ASSERT_TRUE(soon([&] { return cell("overlay parameters", 2, 3) == "measured"; }));
    EXPECT_NEAR(number("overlay parameters", 2, 1), 6.0 / 11, 0.3);
    EXPECT_EQ(cell("overlay parameters", 4, 3), "assumed");
}

TEST_F(Models, TheOverlayMarksAPlateauWaveAsDisagreement) {
    monitor("simulator:plateau", Overlay);
    EXPECT_TRUE(says("verdict", "has lost the patient"));
    picture("overlay-lost");
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 600; }));
    EXPECT_GT(std::ranges::count(desktop.monitor.trend("model_disagrees", 0).values, 1.F), 0);
    picture("overlay");
}

TEST_F(Models, TheOverlayFollowsRoutineCare) {
    monitor("simulator:care", Overlay);
    EXPECT_TRUE(soon([&] { return cell("overlay parameters", 3, 3) == "measured"; }));
    EXPECT_NEAR(number("overlay parameters", 3, 1), 0.2 * (18 - 4), 1);
}

TEST_F(Models, WhatIfForecastsForTheMonitoredPatient) {
    turn_to(WhatIf);
    EXPECT_TRUE(says("what-if outcome", "No forecast: not monitoring"));
    monitor("simulator:impaired", WhatIf);
    ASSERT_TRUE(says("what-if outcome", "after 30 min"));
    const auto fall = [&] {
        const QStringList words = find<QLabel>("what-if outcome").text().split(' ');
        return words.value(1).toDouble() - words.value(4).toDouble();
    };
    EXPECT_TRUE(soon([&] { return std::abs(fall() - 5.6) <= 1; }));
    EXPECT_TRUE(says("what-if outcome", "mmHg within a minute"));
    picture("what-if-head");
    find<QDoubleSpinBox>("The head is moved to").setValue(0);
    find<QDoubleSpinBox>("CSF is drained, over 1 min").setValue(3);
    EXPECT_TRUE(soon([&] { return std::abs(fall() - 6) <= 1; }));
    picture("what-if");
}

TEST_F(Models, ALiveInfusionTestFindsTheSimulatedPatientsRout) {
    monitor("simulator", Infusion);
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 300; }));
    EXPECT_TRUE(says("infusion note", "mark the start"));
    click_when_enabled("Mark the start now");
    const double start_s = desktop.monitor.status().now_s;
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > start_s + 1000; }));
    click_when_enabled("Mark the stop now");
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > start_s + 1500; }));
    desktop.monitor.stop();
    EXPECT_TRUE(soon([&] { return std::abs(number("infusion estimates", 0, 1) - 15) < 0.75; }));
    EXPECT_NEAR(number("infusion estimates", 1, 1), 0.2, 0.06);
    click_when_enabled("Save the fit");
    EXPECT_TRUE(says("infusion saved", "for the session's report."));
    picture("infusion");

    // The session holds the marks.
    workspace->open_file(folder / "bed.monro", {});
    EXPECT_TRUE(soon([&] { return std::abs(number("infusion estimates", 0, 1) - 15) < 0.75; }));
    EXPECT_TRUE(says("infusion source", "is saved, with Rout 1"));
    click_when_enabled("Save the fit");
    EXPECT_TRUE(says("infusion saved", "in place of the earlier fit"));
    picture("infusion-saved");
    const std::vector<Event> events = store::SessionView(folder / "bed.monro").events();
    ASSERT_EQ(std::ranges::count(events, event_kind::kInfusionFit, &Event::kind), 1);
    EXPECT_NEAR(std::ranges::find(events, event_kind::kInfusionFit, &Event::kind)->value, 15, 0.75);
}

TEST_F(Models, AnInfusionFromAFileSaysWhenItCannotBeFitted) {
    std::string table = "time_s,icp\n";
    for (int second = 0; second < 1500; ++second) {
        const double minutes = std::max(0.0, second / 60.0 - 5);
        table += std::to_string(second) + "," +
                 std::to_string(4 + 11.4 / (0.4 + 1.5 * std::exp(-0.38 * minutes))) + "\n";
    }
    workspace->open_file(folder.write("test.csv", table), {});
    QWidget* canvas = find<QwtPlot>("infusion course").canvas();
    QTest::qWait(50);
    QTest::mouseClick(canvas, Qt::LeftButton, {}, canvas->rect().center());
    EXPECT_NEAR(find<QDoubleSpinBox>("Start").value(), 750, 20);
    find<QDoubleSpinBox>("Start").setValue(300);
    EXPECT_TRUE(soon([&] { return cell("infusion estimates", 0, 1) == "15.0"; }));
    EXPECT_FALSE(find<QPushButton>("Save the fit").isEnabled());
    EXPECT_TRUE(says("infusion saved", "import this file"));
    find<QDoubleSpinBox>("Start").setValue(1450);
    EXPECT_TRUE(says("infusion note", "under 2 min"));
    EXPECT_NE(cell("infusion estimates", 0, 1), "15.0");
}

TEST_F(Models, RunsEditedScenariosAndRefusesAnImpossibleOneByName) {
    turn_to(Scenarios);
    find<QTableWidget>("parameters").item(13, 1)->setText("12");
    click("Run");
    picture("scenario");
    find<QTableWidget>("parameters").item(1, 1)->setText("-3");
    click("Run");
    EXPECT_TRUE(refusal().startsWith("'rout' is -3")) << refusal().toStdString();
}

TEST_F(Models, EditsTheWholeBodyAndPlotsPressureAgainstVolume) {
    workspace->open_file(test::source_path("resources/scenarios/whole-body-haemorrhage.json"), {});
    EXPECT_TRUE(says("scenario outcome", "leaves the model's valid range at 14"));
    picture("out-of-range");

    workspace->open_file(test::source_path("resources/scenarios/whole-body-infusion.json"), {});
    auto& parameters = find<QTableWidget>("parameters");
    const int row = parameters.findItems("c_ts", Qt::MatchExactly).at(0)->row();
    EXPECT_TRUE(parameters.isRowHidden(row));
    find<QComboBox>("Group of parameters").setCurrentText("Compliances");
    EXPECT_TRUE(parameters.isRowHidden(0) && !parameters.isRowHidden(row));
    EXPECT_TRUE(
        soon([&] { return parameters.rowHeight(row) >= 2 * parameters.fontMetrics().height(); }));
    parameters.setCurrentCell(row, 1);
    parameters.item(row, 1)->setText("0.5");
    click("Run");
    for (const auto& [box, variable] :
         {std::pair{"1", "icp"}, {"2", "brain"}, {"Against", "csf_volume"}}) {
        auto& choice = find<QComboBox>(box);
        choice.setCurrentIndex(choice.findData(variable));
        Q_EMIT choice.activated(choice.currentIndex());
    }
    picture("pressure-volume");
    const auto curves = find<QwtPlot>("run plot 1").itemList(QwtPlotItem::Rtti_PlotCurve);
    ASSERT_EQ(curves.size(), 2);
    const auto* curve = static_cast<const QwtPlotCurve*>(curves.back());
    const QPointF end = curve->sample(static_cast<int>(curve->dataSize()) - 1);
    const std::string table =
        test::run_cli({"model", "run", "whole-body-infusion", "--set", "c_ts=0.5", "--out", "-"})
            .out;
    EXPECT_NEAR(end.x(), test::csv_column(table, "csf_volume").back(), 1e-4);
    EXPECT_NEAR(end.y(), test::csv_column(table, "icp").back(), 1e-4);
}

TEST_F(Models, TheCommandLineRunsASavedScenarioToTheExportedTable) {
    turn_to(Scenarios);
    find<QTableWidget>("parameters").item(1, 1)->setText("20");
    click("Run");
    click_with_file("Save…", folder / "mine.json");
    click_with_file("Export the table…", folder / "mine.csv");
    EXPECT_TRUE(test::run_cli({"model", "run", folder / "mine.json", "--out", "-"}).out ==
                test::read_file(folder / "mine.csv"));
    click_with_file("Open…", folder / "mine.json");
    EXPECT_TRUE(says("scenario outcome", "mine, 3 h"));
}

TEST_F(Models, AsksForTheRateOfARecordingThatGivesNone) {
    turn_to(Flow);
    when_asked<ImportDialog>([this](ImportDialog& dialog) {
        dialog.findChild<QDoubleSpinBox*>("rate")->setValue(1);
        photograph(dialog, "models-import");
        dialog.findChild<QPushButton*>("Import")->click();
    });
    click_with_file("Open a recording…", folder.write("bare.csv", "abp\n90\n91\n90\n91\n"));
    EXPECT_TRUE(says("flow outcome", "usable for 100%"));
}

TEST_F(Models, ShowsAModelsEndAndASolverFailureWithTheirTimes) {
    const std::string head =
        R"({"model": "circulation", "duration_s": 2400, "sample_s": 1, "parameters": )";
    workspace->open_file(folder.write("bleed.json", head + R"({"bleeding": 84}})"), {});
    EXPECT_TRUE(says("scenario outcome", "circulatory collapse at 174"));
    picture("collapse");
    workspace->open_file(folder.write("empty.json", head + R"({"bleeding": 2000, "heart": 0}})"),
                         {});
    EXPECT_TRUE(says("scenario outcome", "the solver failed at"));
    EXPECT_THROW(workspace->open_file(folder.write("cut.json", head), {}), Error);
}

TEST_F(Models, ComparesValves) {
    turn_to(Bench);
    click("Add a valve");
    find<QTableWidget>("valves").item(2, 1)->setText("12");
    click("Compare");
    EXPECT_NEAR(number("valve results", 1, 3), -22.2, 0.1);
    EXPECT_NEAR(number("valve results", 3, 3), -22.2 + 12 - 7.17, 0.1);
    EXPECT_EQ(cell("valve results", 1, 1), "9.1");
    picture("valves");
}

TEST_F(Models, RunsAndStopsAnEmulatedRig) {
    turn_to(Bench);
    find<QTabWidget>("bench views").setCurrentIndex(1);
    find<QTableWidget>("parameters").item(10, 1)->setText("1.14");
    for (int row = 0; row < 3; ++row) {
        find<QTableWidget>("events").item(row, 0)->setText("10");
    }
    find<QDoubleSpinBox>("Lasts").setValue(60);
    click("Run the patient");
    EXPECT_TRUE(says("rig status", "finished at 60.00 s"));
    picture("rig");
    const QString file = find<QLabel>("rig status").text().section("are in ", 1);
    EXPECT_NEAR(test::csv_column(test::read_file(file.toStdString()), "time_s").back(), 60, 0.02);

    find<QDoubleSpinBox>("Lasts").setValue(1e6);
    click("Run the patient");
    click("Stop the rig");
    EXPECT_TRUE(says("rig status", "the rig was sent the safe set point"));
    click("Measure the valve");
    EXPECT_TRUE(says("rig status", "finished at 490.00 s"));
    picture("characteristic");

    find<QComboBox>("Rig").setCurrentText("Serial");
    find<QLineEdit>("Port").setText((folder / "no-port").c_str());
    click("Run the patient");
    EXPECT_TRUE(refusal().contains("no-port"));
}

TEST_F(Models, EstimatesCerebralFlowFromARecording) {
    std::string table = "time_s,abp\n";
    for (int i = 0; i < 1000; ++i) {
        table += std::to_string(i / 50.0) + "," +
                 std::to_string(i < 900 ? 90 + 20 * std::sin(i / 7.0) : 0) + "\n";
    }
    turn_to(Flow);
    picture("flow-empty");
    workspace->open_file(folder.write("abp.csv", table), {});
    EXPECT_TRUE(says("flow outcome", "1030 mL/min. ABP was usable for 90%"));
    picture("flow");
}

}  // namespace
}  // namespace monro::ui
