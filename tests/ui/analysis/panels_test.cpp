#include "ui/analysis/panels.h"

#include "acquisition/simulator/phantom.h"
#include "acquisition/simulator/simulated_patient.h"
#include "dsp/nicp/nicp_model.h"
#include "tests/support/memory_recording.h"
#include "tests/support/paths.h"
#include "ui/common/theme.h"

#include <QAction>
#include <QApplication>
#include <QClipboard>
#include <QLabel>
#include <QPushButton>
#include <QTableWidget>
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

namespace monro::ui {
namespace {

using testing::HasSubstr;

class AnalysisPanels : public testing::Test {
protected:
    void SetUp() override {
        for (const NamedPanel& named :
             make_analysis_panels([this](const std::string& key, const std::string& value) {
                 remembered[key] = value;
             })) {
            panels[named.title].reset(named.panel);
        }
    }

    void record(Reader&& reader) {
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
        selection.path = folder.write("recording.csv", csv + '\n');
    }

    /// With MONRO_TEST_PICTURES set to a folder, it leaves a picture of the panel there.
    void run(const QString& title, const char* button = "Analyse") {
        panel = panels.at(title).get();
        panel->set_selection(selection);
        panel->resize(1080, 380);
        panel->show();
        panel->findChild<QPushButton*>(button)->click();
        EXPECT_LE(panel->minimumSizeHint().width(), 900);
        if (const QString pictures = qEnvironmentVariable("MONRO_TEST_PICTURES");
            !pictures.isEmpty()) {
            for (const ThemeName theme : {ThemeName::Night, ThemeName::Day}) {
                Theme::instance().apply(theme);
                QApplication::processEvents();
                panel->grab().save(pictures + "/" + title +
                                   (theme == ThemeName::Day ? "" : "-night") + ".png");
            }
        }
    }

    [[nodiscard]] double cell(const QString& measure, int column = 1) const {
        const auto* table = panel->findChild<QTableWidget*>();
        const auto found = table->findItems(measure, Qt::MatchStartsWith);
        return found.isEmpty() ? kNoValue : table->item(found[0]->row(), column)->text().toDouble();
    }
    [[nodiscard]] std::string status() const {
        return panel->findChild<QLabel*>("status")->text().toStdString();
    }

    test::TempFolder folder;
    Settings remembered;
    std::map<QString, std::unique_ptr<SelectionPanel>> panels;
    SelectionPanel* panel = nullptr;
    Selection selection;
};

TEST_F(AnalysisPanels, DescribeTheSelectedSpanOfASimulatedPatient) {
    record(acquisition::SimulatedPatient(
        {.duration_s = 960, .rate_hz = 100, .impaired_reactivity = true, .plateau_waves = true}));
    run("Dose");
    EXPECT_EQ(cell("Plateau waves"), 1);
    EXPECT_NEAR(cell("ICP dose"), 3.7, 0.4);
    run("Peaks");
    EXPECT_NEAR(cell("P2/P1"), 1.5, 0.1);
    selection.to_s = 230;
    panel->set_selection(selection);
    EXPECT_THAT(status(), HasSubstr("earlier selection"));
    run("Transfer");
    EXPECT_NEAR(cell("Gain (cm/s/mmHg)"), 2.5 / 3, 0.35);
    run("CaBV");
    EXPECT_NEAR(cell("Accepted pulses"), 230 * 1.2, 5);
    EXPECT_GT(cell("CaBV mAUD"), 0);
    panel->findChild<QPushButton*>("Copy table")->click();
    EXPECT_THAT(QApplication::clipboard()->text().toStdString(), HasSubstr("\nCaBV mAUD\t0."));
}

TEST_F(AnalysisPanels, SayWhyThereIsNoResult) {
    run("CaBV");
    EXPECT_EQ(status(), "open a recording first");
    record(acquisition::Phantom({.duration_s = 60}));
    run("Transfer");
    EXPECT_THAT(status(), HasSubstr("no CBFV channel"));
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
    selection.path = folder.write("means.csv", csv);
    run("CPPopt");
    EXPECT_NEAR(cell("CPPopt"), 73, 2);
    EXPECT_LT(cell("Lower limit"), 68);
}

TEST_F(AnalysisPanels, TrainApplyAndChooseAPpgModel) {
    record(acquisition::Phantom({.rate_hz = 50}));
    run("ICP from PPG", "Train");
    EXPECT_LT(cell("RMSE"), 0.5 * cell("Of a constant"));
    panel->findChild<QAction*>("Use in new recordings")->trigger();
    EXPECT_NEAR(dsp::NicpModel::from_json(remembered.at("nicp.model")).highest_icp, 40, 0.5);
    panel->findChild<QAction*>("Apply to the selection")->trigger();
    EXPECT_GT(cell("Windows"), 130);
    panel->findChild<QAction*>("Use no model in new recordings")->trigger();
    EXPECT_EQ(remembered.at("nicp.model"), "");
}

}  // namespace
}  // namespace monro::ui
