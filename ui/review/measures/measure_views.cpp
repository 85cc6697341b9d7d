#include "ui/review/measures/measure_views.h"

#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/plot/plot.h"

#include <QHeaderView>
#include <qwt_plot_curve.h>
#include <qwt_scale_widget.h>

#include <algorithm>
#include <array>

namespace monro::ui {
namespace {

constexpr double kHistogramTail = 0.001;
constexpr double kSpectrumRange = 1e-8;
constexpr std::size_t kMostDots = 4000;

struct SideLook {
    QString title;
    Ink ink;
};

SideLook look_of(Measurements measured, std::size_t side) {
    return measured.size() == 1 ? SideLook{{}, signal_ink(measured[0].request.signal)}
                                : SideLook{side == 0 ? "A" : "B", ink_of_side(side)};
}

QString in_unit(const QString& label, const dsp::Measurement& measurement) {
    return titled_with_unit(
        {.label = label.toStdString(), .unit = measurement.request.signal.quantity.unit});
}

}  // namespace

Ink ink_of_side(std::size_t side) {
    return side == 0 ? Ink::Accent : Ink::Cbfv;
}

void show_histograms(Plot& plot, Measurements measured) {
    plot.clear();
    plot.set_titles(titled_with_unit(measured[0].request.signal.quantity), "Share of values (%)");
    double low = kNoValue;
    double high = kNoValue;
    double bins = 60;
    for (const dsp::Measurement& each : measured) {
        low = std::fmin(low, each.description.values.quantile(kHistogramTail));
        high = std::fmax(high, each.description.values.quantile(1 - kHistogramTail));
        bins = std::min(bins, 8 + 2 * std::sqrt(each.description.values.count()));
    }
    for (std::size_t side = 0; side < measured.size(); ++side) {
        const dsp::Histogram histogram =
            measured[side].description.values.histogram(low, high, static_cast<int>(bins));
        std::vector<double> x{histogram.first_edge};
        std::vector<double> y{0};
        for (const double share : histogram.shares) {
            x.insert(x.end(), {x.back(), x.back() + histogram.width});
            y.insert(y.end(), 2, 100 * share);
        }
        x.push_back(x.back());
        y.push_back(0);
        if (const SideLook look = look_of(measured, side); !histogram.shares.empty()) {
            set_samples(plot.add_band({}, look.ink), x, std::vector<double>(x.size()), y);
            plot.add_curve(look.title, look.ink, Stroke::Thin, x, y);
        }
    }
    plot.set_message(std::isnan(low) ? "no values" : "");
    plot.replot();
}

void show_spectra(Plot& plot, Measurements measured) {
    plot.clear();
    const QString unit = to_qt(measured[0].request.signal.quantity.unit);
    const QString squared = unit.isEmpty()       ? "1"
                            : unit.contains('/') ? "(" + unit + ")²"
                                                 : unit + "²";
    plot.set_titles("Frequency (Hz)", "Power (" + squared + "/Hz)");
    // Room for a label that lies just inside either end.
    plot.axisWidget(QwtAxis::YLeft)->setMinBorderDist(8, 8);
    double top = 0;
    double bottom = kNoValue;
    double lowest_hz = kNoValue;
    double highest_hz = kNoValue;
    for (std::size_t side = 0; side < measured.size(); ++side) {
        const dsp::PowerSpectrum& spectrum = measured[side].description.spectrum;
        if (spectrum.segments == 0 || std::ranges::max(spectrum.density) <= 0) {
            continue;
        }
        top = std::max(top, std::ranges::max(spectrum.density));
        bottom = std::fmin(bottom, std::ranges::min(spectrum.density));
        lowest_hz = std::fmin(lowest_hz, spectrum.frequencies_hz.front());
        highest_hz = std::fmax(highest_hz, spectrum.frequencies_hz.back());
        const SideLook look = look_of(measured, side);
        const QString segments = QString("%1 segments of %2 s")
                                     .arg(spectrum.segments)
                                     .arg(spectrum.segment_s, 0, 'g', 4);
        plot.add_curve(measured.size() == 1 ? segments : look.title, look.ink, Stroke::Thin,
                       spectrum.frequencies_hz, spectrum.density)
            ->setRenderHint(QwtPlotItem::RenderAntialiased, spectrum.density.size() < kMostDots);
    }
    if (top > 0) {
        plot.setAxisScale(QwtAxis::XBottom, lowest_hz, highest_hz);
        plot.setAxisScale(QwtAxis::YLeft, std::clamp(bottom, top * kSpectrumRange, top / 100),
                          5 * top);
    } else {
        plot.set_message("no spectrum: too few unbroken, varying samples");
    }
    plot.replot();
}

void show_mean_pulses(Plot& plot, Measurements measured) {
    plot.clear();
    plot.set_titles("From the upstroke (ms)", in_unit("Mean pulse ± SD", measured[0]));
    plot.set_message(measured[0].request.signal.is_trend() ? "a trend has no pulse"
                                                           : "no valid beats");
    for (std::size_t side = 0; side < measured.size(); ++side) {
        const dsp::MeanPulse& pulse = measured[side].description.pulse;
        if (pulse.beats == 0) {
            continue;
        }
        std::vector<double> low;
        std::vector<double> high;
        for (std::size_t i = 0; i < pulse.mean.size(); ++i) {
            low.push_back(pulse.mean[i] - pulse.standard_deviation[i]);
            high.push_back(pulse.mean[i] + pulse.standard_deviation[i]);
        }
        const SideLook look = look_of(measured, side);
        set_samples(plot.add_band({}, look.ink), pulse.times_ms, low, high);
        plot.add_curve(measured.size() == 1 ? QString("%1 beats").arg(pulse.beats) : look.title,
                       look.ink, Stroke::Thick, pulse.times_ms, pulse.mean);
        plot.set_message({});
    }
    plot.replot();
}

void show_scatter(Plot& plot, const dsp::Measurement& x, const dsp::Measurement& y) {
    plot.clear();
    plot.set_titles(titled_with_unit(x.request.signal.quantity) +
                        QString(", means of %1 s").arg(x.request.step_s),
                    titled_with_unit(y.request.signal.quantity));
    const dsp::Scatter scatter =
        dsp::scatter_of(x.description.step_means, y.description.step_means);
    const std::size_t stride = scatter.x.size() / kMostDots + 1;
    QVector<QPointF> dots;
    for (std::size_t i = 0; i < scatter.x.size(); i += stride) {
        dots.append({scatter.x[i], scatter.y[i]});
    }
    plot.add_curve(stride > 1 ? QString("1 in %1 drawn").arg(stride) : QString(),
                   signal_ink(y.request.signal), Stroke::Dots)
        ->setSamples(dots);
    if (std::isfinite(scatter.slope)) {
        const auto [low, high] = std::ranges::minmax(scatter.x);
        plot.add_curve(QString("r %1, slope %2, %3 pairs")
                           .arg(number_text(scatter.correlation, 2))
                           .arg(scatter.slope, 0, 'g', 3)
                           .arg(scatter.x.size()),
                       Ink::Accent, Stroke::Line, std::array{low, high},
                       std::array{scatter.intercept + scatter.slope * low,
                                  scatter.intercept + scatter.slope * high});
    }
    plot.set_message(dots.isEmpty() ? "no time at which both have a value" : "");
    plot.replot();
}

NumberTable::NumberTable(const QString& name, const QStringList& headings)
    : QTableWidget(0, static_cast<int>(headings.size())) {
    setObjectName(name);
    setAccessibleName(name);
    offer_table_export(*this);
    setHorizontalHeaderLabels(headings);
    setEditTriggers(NoEditTriggers);
    setSelectionBehavior(SelectRows);
    setTabKeyNavigation(false);
    setWordWrap(false);
    verticalHeader()->hide();
    verticalHeader()->setMinimumSectionSize(20);
    verticalHeader()->setDefaultSectionSize(22);
    horizontalHeader()->setDefaultSectionSize(headings.size() > 2 ? 68 : 90);
    horizontalHeader()->setSectionResizeMode(0, QHeaderView::Stretch);
}

void NumberTable::add_row(const QStringList& cells) {
    const int row = rowCount();
    insertRow(row);
    for (int column = 0; column < cells.size(); ++column) {
        auto* item = new QTableWidgetItem(cells[column]);
        item->setTextAlignment(Qt::AlignVCenter | (column == 0 ? Qt::AlignLeft : Qt::AlignRight));
        item->setToolTip("<p>" + cells[column].toHtmlEscaped());
        setItem(row, column, item);
    }
}

void NumberTable::add_heading(const QString& text) {
    add_row({text});
    item(rowCount() - 1, 0)->setFont(text_font(13, true));
    setSpan(rowCount() - 1, 0, 1, columnCount());
}

void NumberTable::add_numbers(const QString& label, std::span<const double> values, int decimals) {
    std::vector<double> numbers(values.begin(), values.end());
    if (values.size() == 2) {
        numbers.push_back(values[1] - values[0]);
    }
    QStringList cells{label};
    for (const double number : numbers) {
        cells.append(number_text(number, decimals));
    }
    add_row(cells);
    for (int column = 1; const double number : numbers) {
        item(rowCount() - 1, column++)->setData(kExactValueRole, number);
    }
}

void NumberTable::add_statistics(Measurements measured) {
    using Values = dsp::Distribution;
    const auto add = [&](const QString& label, int decimals, const auto& of) {
        std::vector<double> values;
        for (const dsp::Measurement& each : measured) {
            values.push_back(std::invoke(of, each.description.values));
        }
        add_numbers(label, values, decimals);
    };
    const dsp::SessionSignal& signal = measured[0].request.signal;
    const Values& first = measured[0].description.values;
    const int decimals = std::max(std::abs(first.min()), std::abs(first.max())) < 2 ? 3 : 2;
    add_heading(titled_with_unit(signal.quantity));
    add("Mean", decimals, &Values::mean);
    add("Standard deviation", decimals, &Values::standard_deviation);
    add("Lowest", decimals, &Values::min);
    for (const auto& [label, share] :
         {std::pair("5th percentile", 0.05), std::pair("Lower quartile", 0.25),
          std::pair("Median", 0.5), std::pair("Upper quartile", 0.75),
          std::pair("95th percentile", 0.95)}) {
        add(label, decimals, [at = share](const Values& values) { return values.quantile(at); });
    }
    add("Highest", decimals, &Values::max);
    add(signal.is_trend() ? "Blocks of 10 s" : "Samples", 0, &Values::count);
    std::vector<double> coverage;
    for (const dsp::Measurement& each : measured) {
        coverage.push_back(100 * each.description.coverage);
    }
    add_numbers("Time covered (%)", coverage, 1);
}

}  // namespace monro::ui
