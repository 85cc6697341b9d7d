#include "tests/support/program.h"
#include "tests/ui/review/review_fixture.h"
#include "ui/summary/summary_page.h"

#include <QTableWidget>
#include <gmock/gmock.h>

namespace monro::ui {
namespace {

/// Three hours of ICP at 20 mmHg, which is 4, 5 and 6 mmHg lower for 20 min after three doses.
class SummaryTab : public ReviewFixture {
protected:
    void SetUp() override {
        ReviewFixture::SetUp();
        std::string csv = "time_s,icp,abp\n";
        for (int time_s = 0; time_s < 10800; ++time_s) {
            const int fall = time_s % 3600 >= 1800 && time_s % 3600 < 3000 ? 4 + time_s / 3600 : 0;
            const double ripple = time_s % 2 == 0 ? 0.5 : -0.5;
            csv += std::to_string(time_s) + "," + std::to_string(20 - fall + ripple) + "," +
                   std::to_string(90.5 + ripple) + "\n";
        }
        work.write("a.csv.events.csv",
                   "time_s,duration_s,kind,channel,value,text\n1800,0,drug,,,Mannitol\n"
                   "5400,0,drug,,,Mannitol\n9000,0,drug,,,Mannitol\n");
        ASSERT_EQ(test::run_cli({"analyze", work.write("a.csv", csv), "--session", session}).status,
                  0);
        review.open_file(session, {});
        auto& tabs = named<QTabWidget>("review tabs");
        while (tabs.tabText(tabs.currentIndex()) != "Summary") {
            show_tab(tabs.currentIndex() + 1);
        }
    }
    [[nodiscard]] SummaryPage& page() const {
        return dynamic_cast<SummaryPage&>(*named<QLabel>("summary remarks").parentWidget());
    }
    void choose(const char* name, const QString& text) const {
        auto* const box = page().findChild<QComboBox*>(name);
        box->setCurrentIndex(box->findText(text, Qt::MatchStartsWith));
        Q_EMIT box->activated(box->currentIndex());
    }
    [[nodiscard]] QTableWidget& list() const { return named<QTableWidget>("summary table"); }
    [[nodiscard]] std::string saved() const {
        page().save_table(work / "saved.csv");
        return test::read_file(work / "saved.csv");
    }

    test::TempFolder work;
    std::filesystem::path session = folder / "a.monro";
};

TEST_F(SummaryTab, GivesWhatTheCommandGives) {
    EXPECT_EQ(list().rowCount(), 3);
    EXPECT_EQ(saved(), test::run_cli({"summary", session, "--every", "1h", "--trend", "icp"}).out);

    page().findChild<QLineEdit*>("Window")->setText("20min");
    page().findChild<QLineEdit*>("Step")->setText("20min");
    choose("Show", "Mean response");
    EXPECT_THAT(named<QLabel>("summary remarks").text().toStdString(),
                testing::HasSubstr("3 of 3 events"));
    // Student's t for 2 degrees of freedom is 4.303.
    EXPECT_NEAR(test::csv_column(saved(), "change").at(1), -5, 0.01);
    EXPECT_NEAR(test::csv_column(saved(), "change_high").at(1), -5 + 4.303 / std::sqrt(3), 0.01);

    choose("Show", "Bins");
    EXPECT_EQ(saved(),
              test::run_cli({"summary", session, "--trend", "icp", "--against", "cpp"}).out);
    EXPECT_THROW(page().save_table(session), Error);
}

TEST_F(SummaryTab, ShowsNoOldNumbersAfterARefusal) {
    choose("Every", "shift");
    EXPECT_EQ(list().rowCount(), 0);
    EXPECT_FALSE(page().findChild<QPushButton*>("Save table…")->isEnabled());
    choose("Every", "10min");
    EXPECT_EQ(list().rowCount(), 18);
}

}  // namespace
}  // namespace monro::ui
