#include "core/recording/open_recording.h"
#include "tests/support/memory_recording.h"
#include "tests/ui/desktop_test.h"

#include <QDoubleSpinBox>
#include <gmock/gmock.h>

namespace monro::ui {
namespace {

using AlarmsInTheWindow = DesktopTest;

TEST_F(AlarmsInTheWindow, LightSoundAndAreLoggedInAnyWorkspace) {
    std::vector<AlarmPriority> heard;
    desktop.monitor.speaker = [&](AlarmPriority priority) {
        heard.push_back(priority);
        return true;
    };
    desktop.window.start({.source = "simulator", .speed = 10, .session = folder / "bed.monro"});
    click("Alarm limits…");
    find<QDoubleSpinBox>("icp.limit").setValue(6);
    photograph(find<QDialog>("Alarm limits"), "alarm-limits");
    click("Apply");
    ASSERT_TRUE(soon([&] { return tile("Patient alarms").startsWith("*** High ICP"); }));
    EXPECT_THAT(heard, testing::ElementsAre(AlarmPriority::High));

    desktop.window.show_workspace("review");
    EXPECT_TRUE(find<QWidget>("Patient alarms").isVisible());
    click("Pause audio");
    EXPECT_TRUE(soon([&] { return find<QPushButton>("Pause audio").text().startsWith("Paused"); }));
    desktop.window.activateWindow();
    ASSERT_TRUE(QTest::qWaitForWindowActive(&desktop.window));
    QTest::keyClick(&desktop.window, Qt::Key_F8);
    EXPECT_TRUE(soon([&] { return tile("Patient alarms").contains("✓"); }));
    desktop.monitor.stop();
    EXPECT_TRUE(soon([&] { return tile("Patient alarms").isEmpty(); }));

    test::SampleLog stored;
    read_all(*open_recording(folder / "bed.monro"), stored);
    std::vector<std::string> log;
    std::ranges::transform(stored.events, std::back_inserter(log), &Event::text);
    EXPECT_THAT(
        log, testing::ElementsAre("set: icp.limit=6", testing::StartsWith("High ICP, began (high"),
                                  "audio paused for 120 s", "High ICP, acknowledged",
                                  "High ICP, ended, as monitoring stopped"));
    EXPECT_EQ(app::Desktop().monitor.alarm_rules().front().limit, 6) << "at the next start";
}

TEST_F(AlarmsInTheWindow, MonitoringGoesOnWhileTheDiskIsGone) {
    std::filesystem::create_directory(folder / "disk");
    desktop.window.start(
        {.source = "simulator", .speed = 10, .session = folder / "disk" / "bed.monro"});
    std::filesystem::rename(folder / "disk", folder / "away");
    ASSERT_TRUE(soon([&] { return tile("Technical alarms").contains("Recording has stopped"); }));
    EXPECT_TRUE(soon([&] { return tile("CPP").toInt() > 40; }));
    photograph(desktop.window, "disk-gone");
    std::filesystem::rename(folder / "away", folder / "disk");
    EXPECT_TRUE(soon([&] { return !tile("Technical alarms").contains("Recording has stopped"); }));
    desktop.monitor.stop();

    test::SampleLog stored;
    read_all(*open_recording(folder / "disk" / "bed.monro"), stored);
    EXPECT_NEAR(static_cast<double>(stored.channels.at(0).values.size()),
                125 * desktop.monitor.status().now_s, 1);
}

}  // namespace
}  // namespace monro::ui
