#include "acquisition/simulator/simulated_patient.h"
#include "core/formats/export.h"
#include "core/recording/open_recording.h"
#include "dsp/pipeline/result_log.h"
#include "dsp/pulse/peak_correction.h"
#include "tests/support/memory_recording.h"
#include "tests/ui/review/review_fixture.h"
#include "ui/plot/plot.h"

#include <QMouseEvent>
#include <QTest>
#include <fmt/format.h>
#include <qwt_plot_marker.h>

namespace monro::ui {
namespace {

class PeakMarksInReview : public ReviewFixture {
protected:
    void open(const std::string& csv) {
        review.open_file(folder.write("patient.csv", csv), {});
        analyse();
    }

    void analyse() {
        show_tab(3);
        named<QTabWidget>("review tabs")
            .currentWidget()
            ->findChild<QPushButton*>("Analyse")
            ->click();
        QApplication::processEvents();
    }

    [[nodiscard]] Plot& plot() const { return named<Plot>("averaged pulse"); }
    [[nodiscard]] std::filesystem::path session() const { return folder.path() / "patient.monro"; }

    /// The dots, in the order in which they are drawn.
    [[nodiscard]] std::vector<QPointF> dots() const {
        std::vector<QPointF> found;
        for (const QwtPlotItem* item : plot().itemList(QwtPlotItem::Rtti_PlotMarker)) {
            const auto* marker = dynamic_cast<const QwtPlotMarker*>(item);
            if (marker != nullptr && marker->symbol() != nullptr) {
                found.push_back(marker->value());
            }
        }
        return found;
    }

    void drag(const QPointF& dot, double to_ms) const {
        const QPointF from(plot().transform(QwtAxis::XBottom, dot.x()),
                           plot().transform(QwtAxis::YLeft, dot.y()));
        const QPointF to(plot().transform(QwtAxis::XBottom, to_ms), from.y());
        QMouseEvent down(QEvent::MouseButtonPress, from, from, Qt::LeftButton, Qt::LeftButton, {});
        QMouseEvent move(QEvent::MouseMove, to, to, Qt::NoButton, Qt::LeftButton, {});
        QMouseEvent up(QEvent::MouseButtonRelease, to, to, Qt::LeftButton, Qt::NoButton, {});
        for (QMouseEvent* event : {&down, &move, &up}) {
            QApplication::sendEvent(plot().canvas(), event);
        }
    }

    [[nodiscard]] std::vector<dsp::PeakCorrection> stored() const {
        std::vector<dsp::PeakCorrection> found;
        for (const Event& event : store::SessionView(session()).events()) {
            if (const auto correction = dsp::PeakCorrection::from(event)) {
                found.push_back(*correction);
            }
        }
        return found;
    }
};

TEST_F(PeakMarksInReview, ADraggedMarkIsStoredBesideTheAutomaticOneAndComesBack) {
    acquisition::SimulatedPatient patient({.duration_s = 90, .rate_hz = 100});
    test::SampleLog log;
    read_all(patient, log);
    std::string csv = "time_s,icp\n";
    const auto& icp = log.channels.at(patient.info().primary(Role::Icp).value_or(0));
    for (std::size_t i = 0; i < icp.values.size(); ++i) {
        csv += fmt::format("{:.2f},{:.3f}\n", icp.times_s[i], icp.values[i]);
    }
    open(csv);
    press("Earlier");
    const std::vector<QPointF> automatic = dots();
    ASSERT_EQ(automatic.size(), 3U);
    drag({700, 0}, 100);
    drag(automatic[0], 100);
    drag(dots()[0], 80);
    ASSERT_EQ(stored().size(), 1U);
    const dsp::PeakCorrection correction = stored()[0];
    EXPECT_EQ(correction.end_s, 80);
    EXPECT_EQ(correction.corrected.latency_ms[0], 80);
    EXPECT_NEAR(correction.automatic.latency_ms[0], automatic[0].x(), 0.1);
    EXPECT_NEAR(correction.automatic.p2p1, automatic[1].y() / automatic[0].y(), 0.002);
    EXPECT_NEAR(correction.corrected.p2p1, dots()[1].y() / dots()[0].y(), 0.002);
    EXPECT_GT(correction.corrected.p2p1, 1.2 * correction.automatic.p2p1);
    press("Undo");
    EXPECT_EQ(dots()[0].x(), 100);
    press("Redo");

    review.open_file(folder.write("other.csv", two_minutes("time_s,icp")), {});
    review.open_file(session(), {});
    EXPECT_EQ(
        named<QListWidget>("events").findItems("corrected: P1 80 ms", Qt::MatchContains).size(), 1);
    analyse();
    ASSERT_EQ(dots().size(), 4U);
    EXPECT_EQ(dots()[0].x(), 80);
    EXPECT_EQ(dots()[3], automatic[0]);

    for (const char* name : {"out.csv", "out.edf"}) {
        formats::export_recording(*open_recording(session()), folder.path() / name);
    }
    for (const char* name : {"patient.monro", "out.csv", "out.edf"}) {
        const dsp::ResultLog again = dsp::analyze_in_memory(*open_recording(folder.path() / name));
        EXPECT_EQ(again.reading(7, "p2p1").value, correction.corrected.p2p1) << name;
        EXPECT_NEAR(again.reading(7, "p2p1_automatic").value, correction.automatic.p2p1, 0.005)
            << name;
    }
}

TEST_F(PeakMarksInReview, ACorrectionIsAppliedToTheSpanAndTakenBack) {
    open(two_minutes("time_s,icp"));
    EXPECT_FALSE(named<QPushButton>("Apply to the span").isEnabled());
    for (const Qt::Key mark : {Qt::Key_1, Qt::Key_2}) {
        for (const Qt::Key key : {mark, Qt::Key_Right, Qt::Key_Return}) {
            QTest::keyClick(plot().canvas(), key);
        }
    }
    const auto corrected_rows = [&](const std::filesystem::path& file) {
        return std::ranges::count(
            dsp::analyze_in_memory(*open_recording(file)).trend("p1_latency_ms"), 135);
    };
    EXPECT_EQ(corrected_rows(session()), 1);
    press("Apply to the span");
    press("Apply to the span");
    EXPECT_EQ(stored().size(), 2U);
    const auto rows = corrected_rows(session());
    EXPECT_GE(rows, 6);
    formats::export_recording(*open_recording(session()), folder / "out.edf");
    EXPECT_EQ(corrected_rows(folder / "out.edf"), rows);
    press("Undo");
    press("Undo");
    EXPECT_EQ(corrected_rows(session()), 1);
}

TEST_F(PeakMarksInReview, APulseWithoutMarksCanBeGivenThemInOrder) {
    open(two_minutes("time_s,icp"));
    QTest::keyClick(plot().canvas(), Qt::Key_1);
    QTest::keyClick(plot().canvas(), Qt::Key_Right);
    QTest::keyClick(plot().canvas(), Qt::Key_Escape);
    EXPECT_TRUE(stored().empty());
    QTest::keyClick(plot().canvas(), Qt::Key_2);
    QTest::keyClick(plot().canvas(), Qt::Key_Right);
    QTest::keyClick(plot().canvas(), Qt::Key_Return);
    drag(dots().at(1), 600);
    ASSERT_EQ(stored().size(), 1U);
    const dsp::PeakCorrection correction = stored()[0];
    EXPECT_EQ(correction.corrected.latency_ms[1], 265);
    EXPECT_EQ(correction.corrected.latency_ms[0], 255);
    EXPECT_TRUE(std::isnan(correction.automatic.p2p1));

    drag(dots().at(1), 2000);
    EXPECT_TRUE(std::isnan(stored().at(0).corrected.latency_ms[1]));
    QTest::keyClick(plot().canvas(), Qt::Key_1);
    QTest::keyClick(plot().canvas(), Qt::Key_Delete);
    EXPECT_TRUE(std::isnan(stored().at(0).corrected.latency_ms[0]));
}

}  // namespace
}  // namespace monro::ui
