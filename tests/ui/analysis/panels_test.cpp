#include "ui/analysis/panels.h"

#include "acquisition/simulator/phantom.h"
#include "acquisition/simulator/simulated_patient.h"
#include "core/store/session_view.h"
#include "dsp/nicp/nicp_model.h"
#include "tests/support/memory_recording.h"
#include "tests/ui/desktop_test.h"
#include "ui/common/theme.h"

#include <QClipboard>
#include <QFileDialog>
#include <QLineEdit>
#include <QScrollArea>
#include <QTabWidget>
#include <QTableWidget>
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

namespace monro::ui {
namespace {

using testing::HasSubstr;

class AnalysisPanels : public DesktopTest {
protected:
    void open(const std::string& csv) {
        path = folder.write("recording.csv", csv);
        desktop.window.show_workspace("review").open_file(path, {});
    }

    void open(Reader&& reader) {
        test::SampleLog log;
        read_all(reader, log);
        std::string csv = "time_s";
        for (const ChannelInfo& channel : reader.info().channels) {
            csv += "," + channel.name;
        }
        for (std::size_t i = 0; i < log.channels[0].values.size(); ++i) {
            csv += fmt::format("\n{:.3f}", log.channels[0].times_s[i]);
            for (const auto& channel : log.channels) {
                csv += fmt::format(",{:.3f}", channel.values[i]);
            }
        }
        open(csv + '\n');
    }

    /// Analyses the whole recording, or its first `seconds`.
    void run(const QString& title, const char* button = "Analyse", double seconds = 0) {
        auto& tabs = find<QTabWidget>("review tabs");
        for (int tab = 0; tab < tabs.count(); ++tab) {
            if (tabs.tabText(tab).remove('&') == title) {
                tabs.setCurrentIndex(tab);
            }
        }
        panel = dynamic_cast<SelectionPanel*>(
            qobject_cast<QScrollArea*>(tabs.currentWidget())->widget());
        ASSERT_NE(panel, nullptr);
        if (seconds > 0) {
            panel->set_selection({.path = path, .to_s = seconds});
        }
        panel->findChild<QPushButton*>(button)->click();
        EXPECT_LE(panel->minimumSizeHint().width(), 900);
    }

    void look(const QString& name) {
        photograph(desktop.window, "analysis-" + name);
        if (qEnvironmentVariableIsSet("MONRO_SCREENSHOTS")) {
            Theme::instance().apply(ThemeName::Night);
            photograph(desktop.window, "analysis-" + name + "-night");
            Theme::instance().apply(ThemeName::Day);
        }
    }

    void trigger(const char* action) const {
        panel->findChild<QAction*>(QString::fromUtf8(action))->trigger();
    }

    /// Triggers an action that asks for a file.
    void trigger(const char* action, const std::filesystem::path& file) const {
        QTimer::singleShot(0, [file] {
            auto* dialog = qobject_cast<QFileDialog*>(QApplication::activeModalWidget());
            ASSERT_NE(dialog, nullptr);
            dialog->findChild<QLineEdit*>()->setText(QString::fromStdString(file.string()));
            static_cast<QDialog*>(dialog)->accept();
        });
        trigger(action);
    }

    [[nodiscard]] double cell(const QString& measure) const {
        const auto* table = panel->findChild<QTableWidget*>();
        const auto found = table->findItems(measure, Qt::MatchStartsWith);
        return found.isEmpty() ? kNoValue : table->item(found[0]->row(), 1)->text().toDouble();
    }
    [[nodiscard]] std::string status() const {
        return panel->findChild<QLabel*>("status")->text().toStdString();
    }

    std::filesystem::path path;
    SelectionPanel* panel = nullptr;
};

TEST_F(AnalysisPanels, DescribeTheSelectedSpanOfASimulatedPatient) {
    open(acquisition::SimulatedPatient(
        {.duration_s = 960, .rate_hz = 100, .impaired_reactivity = true, .plateau_waves = true}));
    run("Dose");
    EXPECT_EQ(cell("Plateau waves"), 1);
    EXPECT_NEAR(cell("ICP dose"), 3.7, 0.4);
    look("dose");
    run("Peaks");
    look("peaks");
    EXPECT_NEAR(cell("P2/P1"), 1.5, 0.1);
    run("Transfer", "Analyse", 230);
    look("transfer");
    EXPECT_NEAR(cell("Gain (cm/s/mmHg)"), 2.5 / 3, 0.35);
    run("CaBV", "Analyse", 230);
    look("cabv");
    EXPECT_NEAR(cell("Accepted pulses"), 230 * 1.2, 5);
    EXPECT_GT(cell("CaBV mAUD"), 0);
    panel->findChild<QPushButton*>("Copy table")->click();
    EXPECT_THAT(QApplication::clipboard()->text().toStdString(), HasSubstr("\nCaBV mAUD\t0."));
    panel->set_selection({.path = path, .to_s = 100});
    EXPECT_THAT(status(), HasSubstr("earlier selection"));
}

TEST_F(AnalysisPanels, SayWhyThereIsNoResult) {
    open(acquisition::Phantom({.duration_s = 60}));
    run("Transfer");
    EXPECT_THAT(status(), HasSubstr("no CBFV channel"));
    look("error");
    run("CPPopt");
    EXPECT_THAT(status(), HasSubstr("collecting"));
    run("ICP from PPG", "Train");
    EXPECT_THAT(status(), HasSubstr("training needs 5 min"));
    EXPECT_FALSE(panel->findChild<QAction*>("Use in new recordings")->isEnabled());
}

TEST_F(AnalysisPanels, FindAKnownOptimalCpp) {
    std::mt19937 random(1);
    const auto noise = [&] { return static_cast<double>(random() % 2001) / 1000 - 1; };
    std::string csv = "time_s,abp,icp\n";
    for (int time_s = 0; time_s < 8 * 3600; time_s += 10) {
        const double cpp = 75 + 16 * std::sin(time_s / 1500.0);
        const double wave = 5 * noise();
        const double gain = -0.1 + 0.3 * std::pow((cpp - 73) / 15, 2);
        csv += fmt::format("{},{:.2f},{:.2f}\n", time_s, cpp + 15 + wave,
                           15 + gain * wave + 1.4 * noise());
    }
    open(csv);
    run("CPPopt");
    look("cppopt");
    EXPECT_NEAR(cell("CPPopt"), 73, 2);
    EXPECT_LT(cell("Lower limit"), 68);
}

TEST_F(AnalysisPanels, TrainApplyAndChooseAPpgModel) {
    open(acquisition::Phantom({.rate_hz = 50}));
    run("ICP from PPG", "Train");
    EXPECT_LT(cell("RMSE"), 0.5 * cell("Of a constant"));
    look("nicp");
    trigger("Save…", folder / "model.json");
    const dsp::NicpModel model = dsp::NicpModel::load(folder / "model.json");
    EXPECT_NEAR(model.highest_icp, 40, 0.5);
    trigger("Open and apply…", folder / "model.json");
    EXPECT_GT(cell("Windows"), 130);

    trigger("Use in new recordings");
    relaunch();
    ASSERT_TRUE(desktop.window.start_monitoring("simulator:phantom"));
    ASSERT_TRUE(soon([&] { return tile("ICP").toInt() > 5; }));
    desktop.monitor.stop();
    EXPECT_EQ(store::SessionView(desktop.monitor.status().request.session)
                  .analyses()
                  .back()
                  .settings.at("nicp.model"),
              model.to_json());
}

}  // namespace
}  // namespace monro::ui
