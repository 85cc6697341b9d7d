#include "app/desktop/cohort/make_cohort_panel.h"
#include "tests/support/made_cohort.h"
#include "tests/support/program.h"
#include "ui/cohort/cohort_panel.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/plot/plot.h"
#include "ui/summary/summary_view.h"

#include <QApplication>
#include <QComboBox>
#include <QLabel>
#include <QLineEdit>
#include <QPlainTextEdit>
#include <QPushButton>
#include <QTabBar>
#include <QTableWidget>
#include <QTest>
#include <QTimer>
#include <gmock/gmock.h>
#include <qwt_plot_curve.h>

namespace monro::ui {
namespace {

using testing::HasSubstr;

class CohortPage : public testing::Test {
protected:
    CohortPage() {
        test::write_cohort(archive);
        panel.resize(1366, 640);
        panel.show();
        panel.analyse_folder(archive.path(), work / "out");
    }
    void type(const char* field, const std::string& text) {
        auto* const edit = panel.findChild<QLineEdit*>(field);
        edit->selectAll();
        QTest::keyClicks(edit, to_qt(text));
        QTest::keyClick(edit, Qt::Key_Return);
    }
    [[nodiscard]] std::string label(const char* name) const {
        return panel.findChild<QLabel*>(name)->text().toStdString();
    }
    [[nodiscard]] std::string notes() const {
        return panel.findChild<QPlainTextEdit*>("notes")->toPlainText().toStdString();
    }
    [[nodiscard]] std::size_t dots(const char* plot) const {
        std::size_t count = 0;
        for (const QwtPlotItem* const item :
             panel.findChild<QwtPlot*>(plot)->itemList(QwtPlotItem::Rtti_PlotCurve)) {
            const auto* const curve = static_cast<const QwtPlotCurve*>(item);
            count += curve->symbol() == nullptr ? 0 : curve->dataSize();
        }
        return count;
    }

    test::TempFolder archive;
    test::TempFolder work;
    std::unique_ptr<QWidget> page = app::make_cohort_panel();
    CohortPanel& panel = dynamic_cast<CohortPanel&>(*page);
    std::filesystem::path groups = work.write(
        "groups.csv",
        "id,group,age,sex\np0,control,40,f\np1,control,41,f\np2,control,45,m\np3,<b>NPH,50,m\n"
        "p4,control,52,f\np5,<b>NPH,60,m\np6,<b>NPH,66,f\np7,<b>NPH,70,m\n");
};

TEST_F(CohortPage, AnalysesAFolderAndComparesItsGroups) {
    EXPECT_THAT(notes(), HasSubstr("8 recordings analysed; 1 failed"));
    type("Groups", groups);
    auto* const table = panel.findChild<QTableWidget*>("features table");
    table->setCurrentItem(table->findItems("icp", Qt::MatchExactly).at(0));
    EXPECT_THAT(label("statistics"), HasSubstr("U 15, p 0.057"));
    EXPECT_THAT(label("statistics"), HasSubstr("AUC 0.94 with cases higher"));
    EXPECT_THAT(label("correlation"), HasSubstr("<b>NPH: Spearman ρ 1.00"));
    EXPECT_EQ(dots("groups plot"), 8U);
    EXPECT_EQ(dots("covariate plot"), 8U);
    EXPECT_LE(panel.minimumSizeHint().width(), 1200);

    QTest::keyClick(panel.findChild<QComboBox*>("Cases"), Qt::Key_Up);
    EXPECT_THAT(label("statistics"), HasSubstr("AUC 0.94 with cases lower"));
    panel.save_statistics(work / "saved.csv");
    EXPECT_THAT(test::read_file(work / "saved.csv"), HasSubstr("\nicp,control,4,"));
    EXPECT_THROW(panel.save_correlations(groups), Error);

    QTest::keyClick(panel.findChild<QComboBox*>("Group by"), Qt::Key_End);
    EXPECT_EQ(panel.findChild<QComboBox*>("Cases")->currentText(), "m");
    table->setCurrentItem(table->findItems("duration_s", Qt::MatchExactly).at(0));
    EXPECT_THAT(label("statistics"), HasSubstr("all values are equal"));
}

TEST_F(CohortPage, CorrectsForTheChosenFeaturesAlone) {
    type("Groups", groups);
    auto* const table = panel.findChild<QTableWidget*>("features table");
    EXPECT_TRUE(table->findItems("icp_beat_mean", Qt::MatchExactly).isEmpty());
    QTimer::singleShot(0, [] {
        const QWidget* const dialog = QApplication::activeModalWidget();
        dialog->findChild<QPushButton*>("Tick none")->click();
        dialog->findChild<QLineEdit*>("Find")->setText("icp_beat_m");
        dialog->findChild<QPushButton*>("Tick those shown")->click();
        dialog->findChild<QPushButton*>("Compare")->click();
    });
    panel.findChild<QPushButton*>("Choose features…")->click();
    // The highest and the lowest value of a beat; its mean repeats the trend. Each p is 4 in 70.
    ASSERT_EQ(table->rowCount(), 2);
    EXPECT_EQ(table->item(0, 1)->text(), "0.057");
    EXPECT_EQ(table->item(0, 2)->text(), "0.114");
    EXPECT_THAT(notes(), HasSubstr("adjusted for 2 features"));
    EXPECT_THAT(table_csv(*table), HasSubstr(",0.0571429,0.114286,0.9375,"));

    QTest::keyClick(panel.findChild<QComboBox*>("Split by"), Qt::Key_Down);
    panel.save_statistics(work / "saved.csv");
    EXPECT_EQ(
        test::read_file(work / "saved.csv"),
        test::run_cli({"compare", work / "out", "--groups", groups, "--feature", "icp_beat_max",
                       "--feature", "icp_beat_min", "--split", "entropy", "--out", "-"})
            .out);
}

TEST_F(CohortPage, SummarisesTheGroupsAsTheCommandDoes) {
    type("Groups", groups);
    panel.findChild<QTabBar*>("cohort pages")->setCurrentIndex(2);
    auto* const every = panel.findChild<QComboBox*>("Every")->lineEdit();
    every->selectAll();
    QTest::keyClicks(every, "30s");
    QTest::keyClick(panel.findChild<QComboBox*>("Show"), Qt::Key_Down);
    EXPECT_EQ(panel.findChild<QTableWidget*>("summary table")->rowCount(), 2);
    dynamic_cast<SummaryView&>(*panel.findChild<QLabel*>("summary remarks")->parentWidget())
        .save_table(work / "saved.csv");
    const std::string saved = test::read_file(work / "saved.csv");
    EXPECT_THAT(test::csv_column(saved, "mean"),
                testing::Pointwise(testing::DoubleNear(0.01), {15.25, 11.75}));
    EXPECT_EQ(saved, test::run_cli(
                         {"summary", work / "out", "--groups", groups, "--every", "30s", "--mean"})
                         .out);
}

TEST_F(CohortPage, ListsTheRecordingsThatLackTheSpan) {
    archive.write("p0.csv.events.csv",
                  "time_s,duration_s,kind,channel,value,text\n10,20,note,,,Rest\n");
    panel.findChild<QComboBox*>("Span")->setCurrentText("rest");
    panel.analyse_folder(archive.path(), work / "out");
    EXPECT_THAT(notes(), HasSubstr("1 recording analysed"));
    EXPECT_THAT(notes(), HasSubstr("p1.csv: it lacks the span"));
}

TEST_F(CohortPage, ShowsNoOldNumbersAfterABadTable) {
    type("Groups", groups);
    type("Groups", work.write("bad.csv", "id,group\nnobody,x\n"));
    EXPECT_THAT(notes(), HasSubstr("bad.csv: no row"));
    EXPECT_EQ(panel.findChild<QTableWidget*>("features table")->rowCount(), 0);
    EXPECT_EQ(label("statistics"), "");
    EXPECT_EQ(dots("groups plot"), 0U);
}

}  // namespace
}  // namespace monro::ui
