#include "ui/cohort/pulses_view.h"

#include "ui/cohort/feature_view.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/figures/figure_plots.h"

#include <QGridLayout>
#include <QLabel>

namespace monro::ui {

PulsesView::PulsesView()
    : cbfv_(new Plot("Share of the beat", "Mean CBFV pulse (cm/s)")),
      cabv_(new Plot("Share of the pulse", "Mean CaBV pulse, scaled")) {
    cbfv_->setObjectName("cbfv pulses");
    cabv_->setObjectName("cabv pulses");
    cabv_->setAxisScale(QwtAxis::YLeft, 0, 1.08, 0.5);
    auto* const grid = new QGridLayout(this);
    grid->setContentsMargins(0, 0, 0, 0);
    grid->addWidget(cbfv_, 0, 0);
    grid->addWidget(cabv_, 0, 1);
    grid->addWidget(
        make_paragraph("Of the first CBFV channel, with 95% intervals that count each "
                       "recording once. The curves are in mean-pulses.csv beside the results.",
                       Look::Muted),
        1, 0, 1, 2);
    grid->setRowStretch(0, 1);
}

void PulsesView::show_groups(const dsp::Cohort& cohort, const dsp::Comparison& comparison) {
    for (const auto& [plot, pulse] :
         {std::pair(cbfv_, &dsp::CohortPulses::cbfv), std::pair(cabv_, &dsp::CohortPulses::cabv)}) {
        plot->clear();
        plot->set_message("No recording of these groups has CBFV pulses over half its length.");
        for (const auto& [group, ink] : {std::pair(comparison.controls, kControlsInk),
                                         std::pair(comparison.cases, kCasesInk)}) {
            const std::vector<dsp::MeanInterval> steps = cohort.mean_pulse(pulse, group);
            if (steps.empty()) {
                continue;
            }
            std::vector<double> mean;
            std::vector<double> low;
            std::vector<double> high;
            for (const dsp::MeanInterval& step : steps) {
                mean.push_back(step.mean);
                low.push_back(step.low);
                high.push_back(step.high);
            }
            const std::vector<double> phases = pulse_phases(steps.size());
            set_samples(plot->add_band({}, ink), phases, low, high);
            plot->add_curve(to_qt(group) + QString(" (n = %1)").arg(steps[0].count), ink,
                            Stroke::Thick, phases, mean);
            plot->set_message({});
        }
        plot->setAxisScale(QwtAxis::XBottom, 0, 1, 0.25);
        plot->replot();
    }
}

}  // namespace monro::ui
