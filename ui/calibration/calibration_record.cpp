#include "ui/calibration/calibration_record.h"

#include "core/signal/resources.h"
#include "dsp/calibration/acceptance.h"
#include "dsp/calibration/bench_text.h"
#include "ui/calibration/fit_plots.h"
#include "ui/common/qt_text.h"

#include <QPagedPaintDevice>
#include <QPainter>

#include <algorithm>

namespace monro::ui {
namespace {

// The page is laid out in these units, about a screen's pixels.
constexpr QSizeF kRecordPage{760, 1070};

std::vector<std::pair<QString, QString>> record_rows(const CalibrationRecord& record) {
    const dsp::Identification& found = record.fitted.found;
    QString test = to_qt(record.label.method + ", from " + record.origin);
    if (!found.steps.empty()) {
        test += QString("; %1 of %2 steps used").arg(found.repeats).arg(found.steps.size());
    }
    const auto serial = [](const std::string& number) {
        return number.empty() ? "not given" : to_qt(number);
    };
    const QString serials = "drain set " + serial(record.label.drain_serial) + "; its transducer " +
                            serial(record.label.transducer_serial) + "; reference " +
                            serial(record.label.reference_serial);
    std::vector<std::pair<QString, QString>> rows{
        {"Profile", to_qt(record.label.name)},
        {"Date", to_qt(record.label.date)},
        {"Drain", to_qt(record.label.drain)},
        {"Tubing", to_qt(record.label.tubing)},
        {"Serial numbers", serials},
        {"Test", test},
        {"Read as", to_qt(record.label.read_as)},
        {"Result", to_qt(dsp::describe_acceptance(found))}};
    for (const dsp::LimitCheck& check : found.checks) {
        rows.emplace_back(
            "", to_qt((check.passed() ? "pass: " : "FAIL: ") + dsp::describe_check(check)));
    }
    std::ranges::copy(describe_fit(found), std::back_inserter(rows));
    for (const auto& [heading, text] : dsp::describe_bench(record.fitted)) {
        rows.emplace_back(to_qt(heading), to_qt(text));
    }
    QStringList terms;
    for (const double term : dsp::denominator_of(found.modes)) {
        terms.push_back(QString::number(term, 'g', 5));
    }
    rows.emplace_back("Denominator", terms.join(", "));
    for (const std::string& warning : found.warnings) {
        rows.emplace_back("Warning", to_qt(warning));
    }
    return rows;
}

}  // namespace

void print_record(QPagedPaintDevice& device, const CalibrationRecord& record) {
    QPainter painter;
    if (!painter.begin(&device)) {
        throw Error("the record cannot be printed or written");
    }
    const double scale =
        std::min(device.width() / kRecordPage.width(), device.height() / kRecordPage.height());
    painter.scale(scale, scale);
    painter.setPen(colour(Ink::Text, ThemeName::Print));
    painter.setFont(text_font(22, true));
    painter.drawText(QPointF(0, 26), "Drain calibration record");

    double top = 48;
    for (const auto& [heading, text] : record_rows(record)) {
        painter.setFont(text_font(12, true));
        painter.drawText(QRectF(0, top, 140, 20), 0, heading);
        painter.setFont(text_font(12, heading == "Result"));
        QRectF used;
        painter.drawText(QRectF(140, top, kRecordPage.width() - 140, 80), Qt::TextWordWrap, text,
                         &used);
        top += std::max(15.0, used.height()) + 3;
    }

    const FitPlots plots = make_fit_plots();
    const double bottom = kRecordPage.height() - 70;
    // Many limits and warnings leave the plots no room.
    if (bottom - top < 340) {
        device.newPage();
        top = 0;
    }
    const QSizeF each(kRecordPage.width() / 2, std::min(320.0, (bottom - top - 16) / 2));
    for (Plot* plot : plots) {
        plot->fix_theme(ThemeName::Print);
    }
    show_fit(plots, record.fitted.found);
    for (int i = 0; i < 4; ++i) {
        const std::unique_ptr<Plot> plot(plots.at(static_cast<std::size_t>(i)));
        const QPointF corner(i % 2 == 0 ? 0 : each.width(), top + 16 + (i < 2 ? 0 : each.height()));
        plot->render_to(painter, QRectF(corner, each).adjusted(0, 0, -12, -12));
    }
    painter.setFont(text_font(12));
    painter.drawText(
        QPointF(0, bottom + 35),
        "Tested by ______________________________      Signature ______________________________");
    painter.drawText(QPointF(0, bottom + 62), "Monro " + to_qt(version()));
}

}  // namespace monro::ui
