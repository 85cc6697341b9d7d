#include "ui/calibration/line_page.h"

#include "core/signal/error.h"
#include "dsp/evd/profile_library.h"
#include "dsp/evd/profile_setting.h"
#include "tests/support/program.h"
#include "tests/ui/desktop_test.h"
#include "ui/calibration/profile_menu.h"
#include "ui/shell/patient_bar.h"

#include <QListWidget>
#include <QTabWidget>

namespace monro::ui {
namespace {

class JudgingALine : public DesktopTest {
public:
    ~JudgingALine() override { std::filesystem::remove_all(profile_folder()); }

    LinePage& show_page() {
        desktop.window.show_workspace("calibration");
        QWidget* const page = find<QLabel>("line verdict").parentWidget();
        find<QTabWidget>("calibration pages").setCurrentWidget(page);
        return static_cast<LinePage&>(*page);
    }
    std::ptrdiff_t estimates_at_bedside() {
        QMenu menu;
        add_bedside_profile_choices(menu, desktop.window);
        const QList<QAction*> actions = menu.actions();
        return std::ranges::count_if(
            actions, [](const QAction* each) { return each->text().contains("estimated"); });
    }
    QString verdict() { return find<QLabel>("line verdict").text(); }
    bool offered() { return find<QPushButton>("Use the estimate").isEnabled(); }
};

TEST_F(JudgingALine, OffersTheEstimateLiveAndMarksWhatItCorrects) {
    show_page();
    EXPECT_TRUE(verdict().startsWith("No ICP"));
    EXPECT_FALSE(offered());
    desktop.window.start({.source = "simulator:evd", .speed = 60, .session = folder / "bed.monro"});
    ASSERT_TRUE(soon([&] { return desktop.monitor.reading("line_rings").value > 0; }));
    photograph(desktop.window, "line-bedside-rings");
    LinePage& page = show_page();
    ASSERT_TRUE(soon([&] { return offered(); })) << verdict().toStdString();
    EXPECT_TRUE(verdict().contains("The line rings") && verdict().contains("90% intervals"));
    photograph(desktop.window, "line-live");
    EXPECT_FALSE(find<QPushButton>("Capture").isEnabled());

    click_and_agree("Use the estimate");
    EXPECT_TRUE(
        soon([&] { return desktop.monitor.reading("p2p1").status.has(Cause::EstimatedDrain); }));
    desktop.window.show_workspace("bedside");
    photograph(desktop.window, "line-bedside-estimated");
    EXPECT_EQ(estimates_at_bedside(), 1);
    desktop.monitor.stop();

    show_page();
    page.open_recording_of_icp((folder / "bed.monro").c_str());
    EXPECT_TRUE(verdict().contains("profile \"estimated drain")) << verdict().toStdString();
    find<QLabel>("line verdict").setText(QString(80, '\n'));
    QTest::qWait(50);
    EXPECT_EQ(desktop.window.size(), QSize(1366, 768));
}

TEST_F(JudgingALine, KeepsOneRecordingsEstimateFromAnotherPatient) {
    const std::string session = folder / "first.monro";
    ASSERT_EQ(test::run_cli({"record", "--source", "simulator:evd", "--speed", "max", "--duration",
                             "180", "--session", session})
                  .status,
              0);
    show_page().open_recording_of_icp(session.c_str());
    click("Use the estimate");
    photograph(desktop.window, "line-file");
    const dsp::LibraryEntry saved = dsp::list_profiles(profile_folder()).front();
    QMenu in_review;
    add_profile_choices(in_review, "", [](const std::string&) {});
    EXPECT_TRUE(in_review.actions().at(1)->text().endsWith("(only for first.monro)"));

    desktop.window.start(
        {.source = "simulator:evd", .speed = 10, .session = folder / "next.monro"});
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().running; }));
    EXPECT_EQ(estimates_at_bedside(), 0);
    EXPECT_THROW(use_profile_at_bedside(&desktop.window, desktop.window, saved, false), Error);
}

TEST_F(JudgingALine, TheHeaderWarnsOfAProfileThatDoesNotFit) {
    desktop.window.start({.source = "simulator:evd", .speed = 30, .session = folder / "bed.monro"});
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 1; }));
    desktop.window.use_evd_profile(R"({"denominator": [0.003, 0.02, 1]})");
    EXPECT_TRUE(soon([&] { return tile("state").endsWith("The drain profile does not fit"); }));
    photograph(desktop.window, "line-bedside-misfit");

    desktop.window.use_evd_profile("");
    desktop.window.show_page("Display");
    auto& trends = find<QListWidget>("shown Trends");
    Q_EMIT trends.itemClicked(trends.findItems("P2/P1", Qt::MatchExactly).at(0));
    desktop.window.show_page("Trends");
    EXPECT_TRUE(soon([&] {
        return std::ranges::any_of(desktop.window.findChildren<QAbstractButton*>(),
                                   [](const QWidget* gutter) {
                                       return gutter->accessibleName().endsWith("amber: distorted");
                                   });
    }));
    photograph(desktop.window, "line-bedside-trend");
}

TEST(TheHeader, IsGreenOnlyForAProfileWithNothingAgainstIt) {
    using Said = std::pair<QString, bool>;
    const dsp::EvdProfile own{"Ward 3", {0.001, 0.013, 1}};
    const dsp::EvdProfile example = dsp::parse_profile(dsp::load_profile_json("step-6"));
    const auto live = [](const dsp::EvdProfile& profile) {
        return describe_line({profile, true, true});
    };
    EXPECT_EQ(describe_line({}), Said("", false));
    EXPECT_EQ(live(own), Said("Drain corrected with Ward 3", false));
    EXPECT_EQ(live(example), Said("An example profile, not this drain's", true));
    dsp::EvdProfile other = own;
    other.warnings = {"poor fit"};
    EXPECT_EQ(live(other), Said("The drain profile has warnings", true));
    other.method = dsp::kEstimatedMethod;
    EXPECT_FALSE(live(other).second);
    other.drain = "first.monro";
    EXPECT_EQ(live(other), Said("Drain estimated from another recording", true));
    EXPECT_EQ(describe_line({example, true}),
              Said("Drain NOT corrected with example step-6", true));
    EXPECT_EQ(describe_line({.bubble = true}), Said("Likely bubble: check the line", true));
}

}  // namespace
}  // namespace monro::ui
