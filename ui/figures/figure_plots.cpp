#include "ui/figures/figure_plots.h"

#include "dsp/overlay/aligned_pulse.h"
#include "ui/common/qt_text.h"

#include <qwt_plot_marker.h>

#include <algorithm>
#include <array>

namespace monro::ui {
namespace {

void show_absence(Plot& plot, const Figure& figure) {
    plot.set_message(figure.note.empty() ? "collecting" : to_qt(figure.note));
}

}  // namespace

void show_mean_pulse(Plot& plot, const Figure& pulse, const Figure& model) {
    plot.clear();
    const std::span<const double> time_ms = pulse.curve("time_ms");
    const std::span<const double> icp = pulse.curve("icp");
    if (icp.empty() || time_ms.empty()) {
        show_absence(plot, pulse);
        plot.setAxisScale(QwtAxis::XBottom, 0, 800);
        plot.setAxisScale(QwtAxis::YLeft, 0, 5);
    } else {
        double top = std::ranges::max(icp);
        if (const std::vector<double> modelled = dsp::aligned_model_pulse(pulse, model);
            !modelled.empty()) {
            plot.add_curve("", Ink::Model, Stroke::Dashed, time_ms, modelled);
            top = std::max(top, std::ranges::max(modelled));
        }
        // Without marks, the legend says what the pulse is.
        plot.add_curve(std::isnan(pulse.value("p2p1")) ? to_qt(pulse.note) : "", Ink::Icp,
                       Stroke::Thick, time_ms, icp);
        // The labels stand above both curves, and the outer ones lean away from the middle one.
        for (const auto& [peak, lean] : {std::pair<std::string, Qt::Alignment>("p1", Qt::AlignLeft),
                                         {"p2", Qt::AlignHCenter},
                                         {"p3", Qt::AlignRight}}) {
            if (const double at_ms = pulse.value(peak + "_ms");
                std::isfinite(at_ms + pulse.value(peak))) {
                plot.add_point(at_ms, pulse.value(peak), Ink::Caution);
                QwtPlotMarker* label =
                    plot.add_rule(Qt::Vertical, at_ms, Ink::Caution, to_qt(peak).toUpper());
                label->setLineStyle(QwtPlotMarker::NoLine);
                label->setYValue(top);
                label->setLabelAlignment(lean | Qt::AlignTop);
            }
        }
        plot.setAxisScale(QwtAxis::XBottom, 0, 100 * std::ceil(time_ms.back() / 100));
        plot.setAxisScale(QwtAxis::YLeft, 0, std::ceil(2 * 1.3 * top) / 2);
    }
    plot.replot();
}

std::vector<double> pulse_phases(std::size_t count) {
    std::vector<double> phases(count);
    for (std::size_t i = 1; i < count; ++i) {
        phases[i] = static_cast<double>(i) / static_cast<double>(count - 1);
    }
    return phases;
}

void show_cabv_pulse(Plot& plot, const Figure& figure) {
    plot.clear();
    const std::span<const double> pulse = figure.curve("pulse");
    if (pulse.size() < 2) {
        show_absence(plot, figure);
    } else {
        plot.add_curve("", Ink::Muted, Stroke::Dashed, std::array{0.0, figure.value("apex"), 1.0},
                       std::array{0.0, 1.0, 0.0});
        plot.add_curve("", Ink::Cbfv, Stroke::Thick, pulse_phases(pulse.size()), pulse);
    }
    plot.setAxisScale(QwtAxis::XBottom, 0, 1, 0.25);
    plot.setAxisScale(QwtAxis::YLeft, 0, 1.08, 0.5);
    plot.replot();
}

void show_cppopt(Plot& plot, const Figure& figure) {
    plot.clear();
    if (figure.curve("cpp").empty()) {
        show_absence(plot, figure);
    } else {
        plot.add_curve("", Ink::Index, Stroke::Dots, figure.curve("cpp"), figure.curve("prx"));
        plot.add_curve("", Ink::Cpp, Stroke::Thick, figure.curve("fit_cpp"),
                       figure.curve("fit_prx"));
        if (const double best = figure.value("cppopt"); std::isfinite(best)) {
            plot.add_rule(Qt::Vertical, best, Ink::Cpp, number_text(best, 0));
        } else {
            show_absence(plot, figure);
        }
        if (const double limit = figure.value("prx_limit"); std::isfinite(limit)) {
            plot.add_rule(Qt::Horizontal, limit, Ink::Muted);
            for (const auto& [side, outwards] :
                 {std::pair("lower", Qt::AlignLeft), {"upper", Qt::AlignRight}}) {
                if (const double cpp = figure.value(side); std::isfinite(cpp)) {
                    plot.add_point(cpp, limit, Ink::Caution, number_text(cpp, 0))
                        ->setLabelAlignment(outwards | Qt::AlignBottom);
                }
            }
        }
    }
    plot.setAxisScale(QwtAxis::XBottom, 40, 120, 20);
    plot.setAxisScale(QwtAxis::YLeft, -1, 1, 1);
    plot.replot();
}

}  // namespace monro::ui
