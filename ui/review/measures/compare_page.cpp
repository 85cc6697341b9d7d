#include "ui/review/measures/compare_page.h"

#include "core/signal/job.h"
#include "dsp/formula/vocabulary.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_plot.h"
#include "ui/report/setting_text.h"
#include "ui/review/form_dialog.h"
#include "ui/review/measures/measure_views.h"
#include "ui/review/time_edit.h"

#include <QBoxLayout>
#include <QLabel>
#include <QPushButton>

#include <algorithm>

namespace monro::ui {
namespace {

QString side_name(std::size_t side) {
    return side == 0 ? "A" : "B";
}

}  // namespace

ComparePage::ComparePage()
    : signal_(new SignalChoice),
      remarks_(make_paragraph({}, Look::Caution)),
      table_(new NumberTable("comparison", {"", "A", "B", "B − A"})),
      histogram_(new Plot),
      spectrum_(new Plot),
      pulse_(new Plot) {
    signal_->setObjectName("compared signal");
    remarks_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    spectrum_->set_logarithmic(QwtAxis::XBottom);
    spectrum_->set_logarithmic(QwtAxis::YLeft);
    connect(signal_, &QComboBox::activated, this,
            [this] { attempt(this, [this] { calculate(); }); });
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 6, 0, 0);
    auto* bar = new QHBoxLayout;
    column->addLayout(bar);
    bar->addWidget(make_buddy("S&ignal", signal_));
    bar->addWidget(signal_);
    bar->addWidget(make_button("Compare", [this] { calculate(); }));
    bar->addWidget(remarks_, 1);
    bar->addWidget(make_button("Copy table", [this] { copy_table(*table_); }));
    bar->addWidget(make_button("Save table…", [this] { ask_to_save_table(*table_); }));
    auto* pair = new QHBoxLayout;
    column->addLayout(pair, 2);
    pair->addLayout(make_side(0), 1);
    pair->addLayout(make_side(1), 1);
    table_->setFixedWidth(380);
    auto* results = new QHBoxLayout;
    column->addLayout(results, 3);
    results->addWidget(table_);
    auto* plots = new QGridLayout;
    results->addLayout(plots, 1);
    plots->addWidget(histogram_, 0, 0);
    plots->addWidget(pulse_, 0, 1, 2, 1);
    plots->addWidget(spectrum_, 1, 0);
    for (Plot* plot : {histogram_, pulse_, spectrum_}) {
        plot->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
    }
}

QLayout* ComparePage::make_side(std::size_t index) {
    const QString name = side_name(index);
    Side& side = sides_.at(index);
    side = {new TimeEdit(name + " from"), new TimeEdit(name + " to"), new QComboBox, new TimePlot};
    side.analysis->setObjectName(name + " analysis");
    side.analysis->setAccessibleName(side.analysis->objectName());
    side.analysis->setSizeAdjustPolicy(QComboBox::AdjustToContents);
    const auto again = [this] { attempt(this, [this] { calculate(); }); };
    connect(side.from, &QLineEdit::returnPressed, this, again);
    connect(side.to, &QLineEdit::returnPressed, this, again);
    connect(side.analysis, &QComboBox::activated, this, again);
    QPushButton* take = make_button("Selection", [this, index] {
        set_period(index, state_.selected);
        calculate();
    });
    take->setObjectName("Use selection as " + name);
    take->setToolTip("Takes the span that is selected under Waves");
    auto* bar = new QHBoxLayout;
    bar->setSpacing(4);
    bar->addWidget(make_label(name, Look::Heading));
    bar->addWidget(side.from, 1);
    bar->addWidget(make_label("to"));
    bar->addWidget(side.to, 1);
    bar->addWidget(side.analysis);
    bar->addWidget(take);
    bar->addStretch();
    auto* column = new QVBoxLayout;
    column->addLayout(bar);
    column->addWidget(side.plot, 1);
    return column;
}

void ComparePage::set_state(const ReviewState& state) {
    const ReviewState before = std::exchange(state_, state);
    if (state.revision == before.revision) {
        return;
    }
    up_to_date_ = false;
    signal_->offer(state.offered);
    for (const Side& side : sides_) {
        give_clock(side);
        side.analysis->clear();
        for (const store::StoredAnalysis& each : state.analyses) {
            side.analysis->addItem(QString("Analysis %1").arg(each.id));
        }
        side.analysis->setCurrentText(QString("Analysis %1").arg(state.analysis.id));
        side.analysis->setVisible(state.analyses.size() > 1);
    }
    if (state.session != before.session) {
        signal_->choose(state.first_signal);
        set_period(0, {0, state.end_s / 2});
        set_period(1, {state.end_s / 2, state.end_s});
    }
}

void ComparePage::give_clock(const Side& side) const {
    side.from->set_clock(state_.clock, near_within(side.period.from_s, state_.end_s));
    side.to->set_clock(state_.clock, near_within(side.period.to_s, state_.end_s));
    side.plot->set_start(state_.clock.start());
}

void ComparePage::set_period(std::size_t side, Period period) {
    sides_.at(side).period = period;
    give_clock(sides_.at(side));
    sides_.at(side).from->set_time_s(period.from_s);
    sides_.at(side).to->set_time_s(period.to_s);
    up_to_date_ = false;
}

void ComparePage::bring_up_to_date() {
    if (!up_to_date_) {
        calculate();
    }
}

dsp::MeasureRequest ComparePage::request(Side& side) const {
    const Period span{std::max(side.from->time_s(), 0.0),
                      std::min(side.to->time_s(), state_.end_s)};
    if (!(span.length_s() > 0)) {
        throw Error(
            "a period must end after its start, and lie in the recording, which runs from " +
            state_.clock.span_text(0, state_.end_s).toStdString());
    }
    // Shown in full, so that it is plain which day was meant.
    side.period = span;
    give_clock(side);
    side.from->set_time_s(span.from_s);
    side.to->set_time_s(span.to_s);
    const int index = side.analysis->currentIndex();
    return {
        index >= 0 ? state_.analyses.at(static_cast<std::size_t>(index)) : store::StoredAnalysis{},
        *signal_->chosen(), span};
}

void ComparePage::calculate() {
    up_to_date_ = false;
    table_->setRowCount(0);
    set_table_notes(*table_, {});
    remarks_->setText("Not calculated");
    for (Plot* plot :
         std::array<Plot*, 5>{histogram_, spectrum_, pulse_, sides_[0].plot, sides_[1].plot}) {
        plot->clear();
        plot->replot();
    }
    if (signal_->chosen() == nullptr || state_.end_s <= 0) {
        return;
    }
    const std::array requests{request(sides_[0]), request(sides_[1])};
    std::array<dsp::Measurement, 2> measured;
    Summaries summaries;
    run_task(this, "Comparing", [&, path = state_.session](const Progress& progress) {
        const store::SessionView view(path);
        for (std::size_t side = 0; side < 2; ++side) {
            const dsp::MeasureRequest& asked = requests[side];
            const double start = static_cast<double>(side) / 2;
            measured[side] = dsp::measure(view, asked, part_of(progress, start, start + 0.5));
            summaries[side] = view.summaries(asked.analysis, asked.span.from_s, asked.span.to_s);
        }
    });
    show_waves(measured);
    show_histograms(*histogram_, measured);
    show_spectra(*spectrum_, measured);
    show_mean_pulses(*pulse_, measured);
    list_settings(requests[0].analysis.settings, requests[1].analysis.settings);
    table_->add_statistics(measured);
    list_trends(requests[0].analysis, summaries);
    up_to_date_ = true;
}

void ComparePage::show_waves(const std::array<dsp::Measurement, 2>& measured) {
    double low = kNoValue;
    double high = kNoValue;
    QStringList remarks;
    for (std::size_t side = 0; side < 2; ++side) {
        for (const double value : measured[side].outline.values) {
            low = std::fmin(low, value);
            high = std::fmax(high, value);
        }
        for (const std::string& caveat : measured[side].caveats) {
            remarks.append(side_name(side) + ": " + to_qt(caveat));
        }
    }
    remarks_->setText(remarks.join("; "));
    for (std::size_t side = 0; side < 2; ++side) {
        const dsp::MeasureRequest& asked = measured[side].request;
        remarks.append(
            QString("%1 is %2 in analysis %3")
                .arg(side_name(side), state_.clock.span_text(asked.span.from_s, asked.span.to_s))
                .arg(asked.analysis.id));
    }
    set_table_notes(*table_, remarks);
    for (std::size_t side = 0; side < 2; ++side) {
        TimePlot& plot = *sides_[side].plot;
        const dsp::MeasureRequest& asked = measured[side].request;
        plot.set_span(asked.span.from_s, asked.span.to_s);
        plot.set_titles(plot.time_title(), titled_with_unit(asked.signal.quantity));
        plot.add_outline({}, ink_of_side(side), measured[side].outline);
        plot.set_message(measured[side].outline.has_values() ? "" : "no values");
        if (std::isfinite(low)) {
            const double margin = high > low ? (high - low) / 20 : 1;
            plot.setAxisScale(QwtAxis::YLeft, low - margin, high + margin);
        }
        plot.replot();
    }
}

void ComparePage::list_trends(const store::StoredAnalysis& analysis, Summaries& summaries) {
    bool headed = false;
    for (const Quantity& trend : analysis.trends) {
        const std::array means{summaries[0][trend.name].mean, summaries[1][trend.name].mean};
        if (std::isnan(means[0]) && std::isnan(means[1])) {
            continue;
        }
        if (!std::exchange(headed, true)) {
            table_->add_heading("Mean of each trend");
        }
        table_->add_numbers(
            titled_with_unit(trend), means,
            dsp::formula::shown_decimals(trend.name, std::max(trend.decimals, 1),
                                         std::fmax(std::abs(means[0]), std::abs(means[1]))));
        table_->item(table_->rowCount() - 1, 0)
            ->setToolTip("<p>" + to_qt(trend.label + ": " + trend.explanation).toHtmlEscaped());
    }
}

void ComparePage::list_settings(const Settings& a, const Settings& b) {
    const std::vector<SettingChange> changes = setting_changes(a, b);
    if (!changes.empty()) {
        table_->add_heading("Settings that differ");
    }
    for (const SettingChange& change : changes) {
        table_->add_row({change.label, change.before, change.after});
    }
}

}  // namespace monro::ui
