#include "ui/review/measures/statistics_page.h"

#include "core/signal/job.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/plot/plot.h"
#include "ui/plot/time_text.h"
#include "ui/review/form_dialog.h"
#include "ui/review/measures/measure_views.h"

#include <QCheckBox>
#include <QGridLayout>
#include <QLabel>
#include <QPushButton>

#include <algorithm>
#include <array>

namespace monro::ui {
namespace {

/// Blocks where a trend is involved or the span is long; otherwise steps that show the pulse.
double scatter_step_s(Period span, const dsp::SessionSignal& one, const dsp::SessionSignal& other) {
    const double rate_hz = std::min(one.rate_hz, other.rate_hz);
    for (const double step_s : {0.01, 0.02, 0.05, 1.0}) {
        if (step_s * rate_hz >= 1 && span.length_s() <= 3000 * step_s) {
            return step_s;
        }
    }
    return kBlockSeconds;
}

}  // namespace

StatisticsPage::StatisticsPage()
    : signal_(new SignalChoice),
      against_(new SignalChoice),
      leave_out_(new QCheckBox("&Leave out artefacts and an open drain")),
      remarks_(make_paragraph({}, Look::Muted)),
      table_(new NumberTable("statistics", {"", "Value"})),
      histogram_(new Plot),
      spectrum_(new Plot),
      pulse_(new Plot),
      scatter_(new Plot) {
    signal_->setObjectName("measured signal");
    against_->setObjectName("against");
    remarks_->setObjectName("remarks");
    leave_out_->setChecked(true);
    spectrum_->set_logarithmic(QwtAxis::XBottom);
    spectrum_->set_logarithmic(QwtAxis::YLeft);
    const auto again = [this] { attempt(this, [this] { calculate(); }); };
    connect(signal_, &QComboBox::activated, this, again);
    connect(against_, &QComboBox::activated, this, again);
    connect(leave_out_, &QCheckBox::clicked, this, again);

    auto* bar = new QHBoxLayout;
    bar->addWidget(make_buddy("S&ignal", signal_));
    bar->addWidget(signal_);
    bar->addWidget(make_buddy("Scatter a&gainst", against_));
    bar->addWidget(against_);
    bar->addWidget(leave_out_);
    bar->addStretch();
    bar->addWidget(make_button("Copy table", [this] { copy_table(*table_); }));
    bar->addWidget(make_button("Save table…", [this] { ask_to_save_table(*table_); }));
    table_->setFixedWidth(240);
    remarks_->setFixedWidth(240);
    remarks_->setAlignment(Qt::AlignTop);
    auto* grid = new QGridLayout(this);
    grid->setContentsMargins(0, 6, 0, 0);
    grid->addLayout(bar, 0, 0, 1, 3);
    auto* side = new QVBoxLayout;
    side->addWidget(table_, 3);
    side->addWidget(remarks_, 2);
    grid->addLayout(side, 1, 0, 2, 1);
    grid->addWidget(histogram_, 1, 1);
    grid->addWidget(spectrum_, 1, 2);
    grid->addWidget(pulse_, 2, 1);
    grid->addWidget(scatter_, 2, 2);
    for (const int index : {1, 2}) {
        grid->setRowStretch(index, 1);
        grid->setColumnStretch(index, 1);
    }
}

void StatisticsPage::show_state(const ReviewState& state) {
    if (up_to_date_ && state.revision == state_.revision && state.selected == state_.selected) {
        return;
    }
    const bool other_session = state.session != state_.session;
    state_ = state;
    signal_->offer(state.offered);
    against_->offer(state.offered);
    if (other_session) {
        signal_->choose(state.first_signal);
        const auto other = std::ranges::find_if(state.offered, [&](const dsp::SessionSignal& each) {
            return each.kind == dsp::SessionSignal::Kind::RawWave &&
                   each.quantity.name != state.first_signal;
        });
        against_->choose(other != state.offered.end() ? other->quantity.name : "hr");
    }
    calculate();
}

void StatisticsPage::calculate() {
    up_to_date_ = false;
    table_->setRowCount(0);
    set_table_notes(*table_, {});
    remarks_->setText("Not calculated");
    for (Plot* plot : {histogram_, spectrum_, pulse_, scatter_}) {
        plot->clear();
        plot->replot();
    }
    if (signal_->chosen() == nullptr || against_->chosen() == nullptr) {
        return;
    }
    const dsp::MeasureRequest request{
        state_.analysis, *signal_->chosen(), state_.selected, leave_out_->isChecked(),
        scatter_step_s(state_.selected, *signal_->chosen(), *against_->chosen())};
    dsp::MeasureRequest other = request;
    other.signal = *against_->chosen();
    std::array<dsp::Measurement, 2> measured;
    run_task(this, "Measuring the selection", [&, path = state_.session](const Progress& progress) {
        const store::SessionView view(path);
        measured = {dsp::measure(view, request, part_of(progress, 0, 0.5)),
                    dsp::measure(view, other, part_of(progress, 0.5, 1))};
    });
    const Measurements main(measured.data(), 1);
    table_->add_statistics(main);
    show_histograms(*histogram_, main);
    show_spectra(*spectrum_, main);
    show_mean_pulses(*pulse_, main);
    show_scatter(*scatter_, measured[1], measured[0]);
    QString remarks = "From " + state_.clock.span_text(request.span.from_s, request.span.to_s) +
                      ". Select another span under Waves.";
    bool cautioned = false;
    for (const dsp::Measurement& each : measured) {
        for (const std::string& caveat : each.caveats) {
            remarks += to_qt("\n" + each.request.signal.quantity.label + ": " + caveat + ".");
            cautioned = true;
        }
    }
    QStringList notes{"From " + state_.clock.span_text(request.span.from_s, request.span.to_s)};
    std::ranges::transform(measured[0].caveats, std::back_inserter(notes), to_qt);
    set_table_notes(*table_, notes);
    remarks_->setText(remarks);
    set_look(remarks_, cautioned ? Look::Caution : Look::Muted);
    up_to_date_ = true;
}

}  // namespace monro::ui
