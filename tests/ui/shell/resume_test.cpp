#include "core/store/session_writer.h"
#include "tests/ui/desktop_test.h"
#include "ui/shell/unfinished.h"

namespace monro::ui {
namespace {

using AfterACrash = DesktopTest;

TEST_F(AfterACrash, TheWindowOffersToGoOnWithTheSession) {
    const std::filesystem::path session = folder / "bed.monro";
    desktop.window.start({.source = "simulator:impaired", .speed = 100, .session = session});
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 100; }));
    EXPECT_FALSE(interrupted_recording()) << "while it is being recorded";
    desktop.monitor.stop();
    EXPECT_FALSE(interrupted_recording()) << "after a clean end";
    const double end_s = desktop.monitor.status().now_s;
    (void)store::SessionWriter::resume(session);

    const std::optional<MonitorRequest> interrupted = interrupted_recording();
    ASSERT_TRUE(interrupted);
    desktop.window.offer_to_resume(*interrupted);
    photograph(desktop.window, "resume");
    click("Go on with that session");
    const MonitorStatus status = desktop.monitor.status();
    EXPECT_TRUE(status.running);
    EXPECT_EQ(status.request.session, session);
    EXPECT_EQ(status.request.source, "simulator:impaired");
    EXPECT_GT(status.now_s, end_s);
}

}  // namespace
}  // namespace monro::ui
