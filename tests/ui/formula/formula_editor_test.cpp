#include "ui/formula/formula_editor.h"

#include "core/store/session_view.h"
#include "tests/ui/desktop_test.h"
#include "ui/bedside/bedside_workspace.h"

#include <QAbstractItemView>
#include <QComboBox>
#include <QPlainTextEdit>
#include <gmock/gmock.h>

namespace monro::ui {
namespace {

using testing::HasSubstr;

class FormulaWindow : public DesktopTest {
public:
    FormulaWindow() {
        desktop.window.start({.source = "simulator:impaired", .speed = 400, .session = session});
        EXPECT_TRUE(soon([&] { return desktop.monitor.status().now_s > 900; }));
        // A preview sees only what has been stored.
        EXPECT_TRUE(soon([&] { return store::SessionView(session).end_s() > 900; }));
    }

    void show_page(const QString& title) {
        static_cast<BedsideWorkspace&>(desktop.window.show_workspace("bedside")).show_page(title);
    }
    std::string label(const char* name) { return find<QLabel>(name).text().toStdString(); }
    bool previews(const char* words) {
        return soon([&] { return label("preview").find(words) != std::string::npos; });
    }
    /// Presses a button that opens a dialog, and does `fill` there.
    void in_dialog(const char* button, const std::function<void()>& fill) {
        QTimer::singleShot(0, [&] {
            auto* dialog = qobject_cast<QDialog*>(QApplication::activeModalWidget());
            EXPECT_NO_THROW(fill());
            if (dialog->isVisible()) {
                dialog->reject();
            }
        });
        click(button);
    }

    std::filesystem::path session = folder / "bed.monro";
};

TEST_F(FormulaWindow, TheLiveBedTakesAFormulaAndItsAlarm) {
    show_page("Formulas");
    auto& text = find<QPlainTextEdit>("formulas");
    QTest::keyClicks(&text, "high = mean(icp, 600) - rapp");
    EXPECT_THAT(label("formula message"), HasSubstr("Line 1, column 25: there is no trend 'rapp'"));
    EXPECT_EQ(text.extraSelections().at(0).cursor.selectedText(), "rapp");
    photograph(desktop.window, "formulas-mistake");
    click("Apply");
    EXPECT_THAT(reply().toStdString(), HasSubstr("no trend 'rapp'"));
    QTest::keyClicks(&text, "slow_a");
    ASSERT_NE(QApplication::activePopupWidget(), nullptr);
    QTest::keyClick(QApplication::activePopupWidget(), Qt::Key_Return);
    EXPECT_EQ(text.toPlainText(), "high = mean(icp, 600) - slow_amp");
    ASSERT_TRUE(previews("high: mean"));

    click("Apply");
    ASSERT_TRUE(soon([&] { return tile("high").contains('.'); })) << reply().toStdString();
    photograph(desktop.window, "formulas-bedside");
    show_page("Limits");
    find<QAbstractButton>("high_high.enabled").click();
    type("high_high.limit", "5");
    click("Apply");
    ASSERT_TRUE(soon([&] {
        return std::ranges::count(desktop.monitor.alarm_status().active, "high_high",
                                  &ActiveAlarm::key) == 1;
    }));
    show_page("Limits");
    photograph(desktop.window, "formulas-limits");
    show_page("Formulas");
    text.clear();
    click("Apply");
    EXPECT_THAT(reply().toStdString(), HasSubstr("High high needs its formula"));

    click_and_agree("Discharge…");
    desktop.window.start_patient("simulator");
    EXPECT_TRUE(desktop.monitor.status().layout->find_trend("high"));
    EXPECT_FALSE(desktop.monitor.alarm_rules().front().enabled);
}

using FormulaBed = DesktopTest;

TEST_F(FormulaBed, ARefusedChangeStaysOutAndStandbyHasNoPreview) {
    std::string rows = "time,icp\n";
    for (int second = 0; second < 7200; ++second) {
        rows += std::to_string(second) + ",12\n";
    }
    const std::filesystem::path file = folder.write("bed.csv", rows);
    desktop.window.start({.source = "replay:" + file.string(), .session = folder / "bed.monro"});
    auto& bedside = static_cast<BedsideWorkspace&>(desktop.window.show_workspace("bedside"));
    bedside.show_page("Formulas");
    find<QPlainTextEdit>("formulas").setPlainText("twice = 2 * icp");
    EXPECT_TRUE(find<QLabel>("preview").isVisible());
    click_and_agree("Standby");
    EXPECT_FALSE(find<QLabel>("preview").isVisible());
    click("Apply");
    EXPECT_THAT(reply().toStdString(), HasSubstr("Press Continue first"));
    click("Continue");
    EXPECT_TRUE(desktop.monitor.status().running);
    EXPECT_FALSE(desktop.monitor.status().layout->find_trend("twice"));
}

TEST_F(FormulaWindow, ReviewPreviewsASetAnalysesWithItAndKeepsIt) {
    desktop.monitor.stop();
    desktop.window.review(session);
    const auto set = folder.write(
        "lab.json",
        R"json({"formulas": {"size": "beat(icp, amplitude)"}, "settings": {"prx.window_blocks": 40}})json");
    in_dialog("Formulas…", [&] {
        auto& editor =
            dynamic_cast<FormulaEditor&>(*find<QPlainTextEdit>("formulas").parentWidget());
        editor.open_set("reactivity");
        editor.open_set(set.string());
        EXPECT_THAT(label("formula message"), HasSubstr("to 40"));
        EXPECT_TRUE(previews("size: mean"));
        photograph(*editor.window(), "formulas-review");
        editor.save_set(folder / "saved.json");
        click("Analyse");
    });
    EXPECT_EQ(find<QComboBox>("Plot 5").currentText(), "size");
    photograph(desktop.window, "formulas-review-after");
    EXPECT_THAT(test::read_file(folder / "saved.json"),
                testing::AllOf(HasSubstr("ulprx"), HasSubstr("prx.window_blocks"),
                               testing::Not(HasSubstr("dose."))));
    in_dialog("Re-analyse…", [&] { click("Analyse"); });
    const std::vector<store::StoredAnalysis> analyses = store::SessionView(session).analyses();
    ASSERT_EQ(analyses.size(), 3U);
    EXPECT_EQ(analyses.back().settings.at("formula.hrx"), "corr(icp, hr, 300)");
    EXPECT_EQ(analyses.back().settings.at("prx.window_blocks"), "40");
}

}  // namespace
}  // namespace monro::ui
