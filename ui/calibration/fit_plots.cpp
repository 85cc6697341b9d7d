#include "ui/calibration/fit_plots.h"

#include "ui/common/qt_text.h"

#include <qwt_scale_div.h>
#include <qwt_scale_widget.h>
#include <qwt_text.h>

#include <algorithm>
#include <numbers>

namespace monro::ui {
namespace {

constexpr double kLastShownSeconds = 1.2;
constexpr double kSlowestShownHz = 0.008;

void show_step(Plot& plot, Plot& residuals, const dsp::StepView& step) {
    if (step.times_s.empty()) {
        return;
    }
    if (!step.low.empty()) {
        set_samples(plot.add_band("95% band of the repeats", Ink::IcpRaw), step.times_s, step.low,
                    step.high);
    }
    plot.add_curve("measured", Ink::Icp, step.times_s.size() < 100 ? Stroke::Dots : Stroke::Thin,
                   step.times_s, step.measured);
    plot.add_curve("fitted", Ink::Model, Stroke::Line, step.times_s, step.fitted);
    std::vector<double> percent;
    percent.reserve(step.times_s.size());
    for (std::size_t i = 0; i < step.times_s.size(); ++i) {
        percent.push_back(100 * (step.measured[i] - step.fitted[i]));
    }
    residuals.add_curve("", Ink::Icp, Stroke::Thin, step.times_s, percent);
    residuals.setAxisTitle(QwtAxis::XBottom, plot.axisTitle(QwtAxis::XBottom));
    for (Plot* each : {&plot, &residuals}) {
        each->setAxisScale(QwtAxis::XBottom, std::max(-0.1, step.times_s.front()),
                           std::min(kLastShownSeconds, step.times_s.back()));
    }
}

/// `of` picks gain or phase, with its margin.
template <class Pick>
void show_fitted_response(Plot& plot, const dsp::Identification& found, Pick of) {
    std::vector<double> hz;
    std::array<std::vector<double>, 3> lines;
    // Every model passes slow waves unchanged.
    std::vector<dsp::FittedResponse> points{{.frequency_hz = kSlowestShownHz},
                                            {.frequency_hz = 0.1}};
    std::ranges::copy(found.response, std::back_inserter(points));
    for (const dsp::FittedResponse& point : points) {
        const auto [value, margin] = of(point);
        hz.push_back(point.frequency_hz);
        lines[0].push_back(value);
        lines[1].push_back(value - margin);
        lines[2].push_back(value + margin);
    }
    set_samples(plot.add_band("95% band", Ink::Model), hz, lines[1], lines[2]);
    plot.add_curve("fitted", Ink::Model, Stroke::Line, hz, lines[0]);
    plot.add_rule(Qt::Vertical, std::max(0.5, found.usable_to_hz), Ink::Caution);
    // Only for the legend: beside the rule, the curve would cross its label.
    plot.add_curve("usable to here", Ink::Caution, Stroke::Dashed);
}

void show_bode(const FitPlots& plots, const dsp::Identification& found) {
    std::vector<double> hz;
    std::vector<double> gain_db;
    std::vector<double> phase_degrees;
    std::vector<double> miss_percent;
    // A step is scaled to run from 0 to 1, but the points of a sweep or a pair are as measured.
    const double gain = found.channels && found.steps.empty() ? found.channels->gain : 1;
    for (const auto& [frequency_hz, response, coherence] : found.measured) {
        const auto near = std::ranges::lower_bound(found.response, frequency_hz, {},
                                                   &dsp::FittedResponse::frequency_hz);
        if (frequency_hz <= 30) {
            // Whole turns follow the model's, or else the point before.
            const double about = near != found.response.end() ? near->phase_degrees
                                 : hz.empty()                 ? 0
                                                              : phase_degrees.back();
            hz.push_back(frequency_hz);
            gain_db.push_back(20 * std::log10(std::abs(response)));
            phase_degrees.push_back(
                about + std::remainder(std::arg(response) * 180 / std::numbers::pi - about, 360));
            miss_percent.push_back(
                100 *
                std::abs(response - gain * dsp::frequency_response(found.modes, frequency_hz)));
        }
    }
    const bool slow = !hz.empty() && hz.front() < 0.3;
    for (Plot* bode : {plots[1], plots[3]}) {
        bode->setAxisScaleDiv(
            QwtAxis::XBottom,
            slow ? QwtScaleDiv(kSlowestShownHz, 30, {}, {}, {0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30})
                 : QwtScaleDiv(0.5, 30, {}, {}, {0.5, 1, 2, 3, 5, 10, 20, 30}));
    }
    if (hz.empty() && found.modes.empty()) {
        return;
    }
    plots[1]->add_curve("measured", Ink::Icp, Stroke::Dots, hz, gain_db);
    plots[3]->add_curve("measured", Ink::Icp, Stroke::Dots, hz, phase_degrees);
    if (found.modes.empty()) {
        return;
    }
    show_fitted_response(*plots[1], found, [gain](const dsp::FittedResponse& point) {
        return std::pair(point.gain_db + 20 * std::log10(gain), point.gain_margin_db);
    });
    show_fitted_response(*plots[3], found, [](const dsp::FittedResponse& point) {
        return std::pair(point.phase_degrees, point.phase_margin_degrees);
    });
    if (found.step.times_s.empty()) {
        std::vector<double> times_s;
        for (int ms = -100; ms <= 1000 * kLastShownSeconds; ms += 2) {
            times_s.push_back(ms / 1000.0);
        }
        plots[0]->add_curve("the model's; no step was measured", Ink::Model, Stroke::Line, times_s,
                            dsp::step_response(found.modes, times_s, 0));
        plots[0]->setAxisScale(QwtAxis::XBottom, -0.1, kLastShownSeconds);
        plots[2]->add_curve("", Ink::Icp, Stroke::Dots, hz, miss_percent);
        plots[2]->setAxisTitle(QwtAxis::XBottom, plots[1]->axisTitle(QwtAxis::XBottom));
        plots[2]->setAxisAutoScale(QwtAxis::XBottom);
    }
}

QString mode_text(const dsp::DrainMode& mode) {
    return QString("%1 Hz (%2)").arg(number_text(mode.natural_hz, 2), number_text(mode.damping, 2));
}

}  // namespace

FitPlots make_fit_plots() {
    const FitPlots plots{new Plot("Time from the step (s)", "Share of the step"),
                         new Plot("Frequency (Hz)", "Gain (dB)"),
                         new Plot("Time from the step (s)", "Residual (% of the input)"),
                         new Plot("Frequency (Hz)", "Phase (degrees)")};
    plots[2]->setObjectName("residual");
    plots[0]->set_legend_corner(Qt::AlignBottom | Qt::AlignRight);
    for (Plot* bode : {plots[1], plots[3]}) {
        bode->set_logarithmic(QwtAxis::XBottom);
        bode->set_legend_above();
    }
    plots[1]->setAxisScale(QwtAxis::YLeft, -45, 15, 15);
    plots[3]->setAxisScale(QwtAxis::YLeft, -630, 0, 90);
    return plots;
}

void show_fit(const FitPlots& plots, const dsp::Identification& found) {
    for (Plot* plot : plots) {
        plot->clear();
    }
    show_step(*plots[0], *plots[2], found.step);
    show_bode(plots, found);
    for (Plot* plot : plots) {
        const bool measured = !found.measured.empty() && (plot == plots[1] || plot == plots[3]);
        replot_or_say(*plot, found.modes.empty() && !measured ? "nothing has been fitted" : "");
    }
}

void show_repeats(Plot& plot, const dsp::Identification& found) {
    plot.clear();
    std::array named{false, false};
    for (const dsp::FoundStep& step : found.steps) {
        const QString title = step.outlier ? "outlier, left out" : "used";
        plot.add_curve(std::exchange(named[step.outlier ? 1 : 0], true) ? "" : title,
                       step.outlier ? Ink::Bad : Ink::Icp, Stroke::Thin, step.times_s, step.values);
    }
    plot.setAxisScale(QwtAxis::XBottom, -0.2, kLastShownSeconds);
    replot_or_say(plot,
                  found.steps.empty() ? "steps are shown here once they have been fitted" : "");
}

void replot_or_say(Plot& plot, const QString& why_empty) {
    plot.set_message(why_empty);
    for (const QwtAxisId axis : {QwtAxis::XBottom, QwtAxis::YLeft}) {
        plot.axisScaleDraw(axis)->enableComponent(QwtAbstractScaleDraw::Labels,
                                                  why_empty.isEmpty());
        plot.axisWidget(axis)->updateGeometry();
        plot.axisWidget(axis)->update();
    }
    plot.updateAxes();
    plot.updateLayout();
    plot.replot();
}

void share_height(std::initializer_list<QWidget*> widgets) {
    for (QWidget* widget : widgets) {
        widget->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Ignored);
    }
}

void add_series(Plot& plot, const QString& title, Ink ink, const Series& series) {
    const std::size_t group = std::max<std::size_t>(1, series.values.size() / 1500);
    std::vector<double> times_s;
    std::vector<double> values;
    for (std::size_t first = 0; first + group <= series.values.size(); first += group) {
        const auto samples = std::span(series.values).subspan(first, group);
        const auto [low, high] = std::ranges::minmax_element(samples);
        for (const auto at : {std::min(low, high), std::max(low, high)}) {
            times_s.push_back(series.start_s +
                              static_cast<double>(&*at - series.values.data()) / series.rate_hz);
            values.push_back(*at);
        }
    }
    plot.add_curve(title, ink, group > 1 ? Stroke::Thin : Stroke::Line, times_s, values);
}

std::vector<std::pair<QString, QString>> describe_fit(const dsp::Identification& found) {
    QStringList modes;
    std::ranges::transform(found.modes, std::back_inserter(modes), mode_text);
    QStringList orders;
    for (const double percent : found.fit_by_order_percent) {
        orders.push_back(
            QString("%1: %2%").arg(2 * orders.size() + 2).arg(number_text(percent, 1)));
    }
    return {{"Modes (damping)", modes.join(", ")},
            {"Classical estimate",
             found.classical ? mode_text(*found.classical) : "needs a step that rings twice"},
            {"Validation fit", QString("%1% with %2 poles")
                                   .arg(number_text(found.fit_percent, 1))
                                   .arg(2 * found.modes.size())},
            {"Fit by poles", orders.join(", ")},
            {"Usable band", "0 to " + number_text(found.usable_to_hz, 1) + " Hz"}};
}

}  // namespace monro::ui
