#include "ui/calibration/pulse_page.h"

#include "core/recording/open_recording.h"
#include "dsp/calibration/pulse_trial.h"
#include "dsp/evd/profile_setting.h"
#include "ui/calibration/ask_rate.h"
#include "ui/calibration/fit_plots.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/import/file_filters.h"

#include <QBoxLayout>
#include <QComboBox>
#include <QDoubleSpinBox>
#include <QFileDialog>
#include <QFileInfo>
#include <QLabel>
#include <QTableWidget>
#include <QTimer>

namespace monro::ui {
namespace {

constexpr double kTrialSeconds = 120;
constexpr double kShownSeconds = 3;

Series middle_of(const Series& wave) {
    const auto count = std::min(std::ssize(wave.values),
                                static_cast<std::ptrdiff_t>(kShownSeconds * wave.rate_hz));
    const auto first = wave.values.begin() + (std::ssize(wave.values) - count) / 2;
    return {0, wave.rate_hz, {first, first + count}};
}

void add_spread(Plot& plot, const Series& low, const Series& high) {
    std::vector<double> times_s;
    times_s.reserve(low.values.size());
    for (std::size_t i = 0; i < low.values.size(); ++i) {
        times_s.push_back(static_cast<double>(i) / low.rate_hz);
    }
    set_samples(plot.add_band("uncertainty", Ink::Icp), times_s,
                std::vector<double>(low.values.begin(), low.values.end()),
                std::vector<double>(high.values.begin(), high.values.end()));
}

}  // namespace

PulsePage::PulsePage(const TestSources& sources)
    : sources_(sources),
      choice_(new QComboBox),
      heart_rate_(make_number_box(72, 30, 180, 0, "/min")),
      repeat_caption_(make_paragraph("", Look::Muted)),
      repeat_(new Plot("Time in the test (s)", "Pressure (mmHg)")),
      caption_(make_paragraph("", Look::Muted)),
      plot_(new Plot("Time (s)", "ICP (mmHg)")),
      table_(make_table({"Wave", "Peak to peak (mmHg)", "P2/P1"})) {
    choice_->addItems(
        {"The simulator's", "My own, recorded through this drain…", "My own, undistorted…"});
    connect(choice_, &QComboBox::activated, this,
            [this] { attempt(this, [this] { choose_pulse(); }); });
    table_->setObjectName("pulse figures");
    table_->setFixedHeight(142);
    repeat_caption_->setObjectName("repeat figures");
    heart_rate_->setKeyboardTracking(false);
    heart_rate_->setSingleStep(10);
    // Queued, so that the box has let go of the mouse before progress is shown.
    connect(
        heart_rate_, &QDoubleSpinBox::valueChanged, this, [this] { draw(); }, Qt::QueuedConnection);
    auto* row = new QHBoxLayout;
    add_labelled(*row, "P&ulse", choice_);
    add_labelled(*row, "&Heart rate", heart_rate_);
    row->addWidget(caption_, 1);
    repeat_->set_legend_above();
    plot_->set_legend_above();
    share_height({repeat_, plot_});
    auto* page = new QVBoxLayout(this);
    page->addWidget(repeat_caption_);
    page->addWidget(repeat_, 1);
    page->addLayout(row);
    page->addWidget(plot_, 1);
    page->addWidget(table_);
    show_profile("", {}, "");
}

void PulsePage::show_profile(const std::string& json, const dsp::RepeatTrial& repeat,
                             const QString& corrected_by) {
    profile_json_ = json;
    repeat_->clear();
    QString why_empty;
    if (repeat.applied.values.empty()) {
        repeat_caption_->setText("A measured repeat that the fit did not use");
        why_empty =
            repeat.problem.empty() ? "fit a test first" : to_qt(dsp::describe_repeat(repeat));
    } else {
        repeat_caption_->setText("A measured repeat, up to 10 Hz, corrected with " + corrected_by +
                                 ": " + to_qt(dsp::describe_repeat(repeat)) + ".");
        add_series(*repeat_, repeat.assumed ? "assumed" : "applied", Ink::Model, repeat.applied);
        add_series(*repeat_, "measured", Ink::Caution, repeat.measured);
        add_series(*repeat_, "corrected", Ink::Icp, repeat.corrected);
        const Series& wave = repeat.applied;
        repeat_->setAxisScale(
            QwtAxis::XBottom, wave.start_s,
            wave.start_s + static_cast<double>(wave.values.size()) / wave.rate_hz);
    }
    replot_or_say(*repeat_, why_empty);
    stale_ = true;
    if (isVisible()) {
        draw();
    }
}

void PulsePage::showEvent(QShowEvent* /*event*/) {
    QTimer::singleShot(0, this, [this] {
        if (stale_) {
            draw();
        }
    });
}

void PulsePage::choose_pulse() {
    const int chosen = choice_->currentIndex();
    choice_->setCurrentIndex(own_.values.empty() ? 0 : own_through_drain_ ? 1 : 2);
    if (chosen == 0) {
        own_ = {};
        draw();
    } else if (const QString file = QFileDialog::getOpenFileName(this, "A recording of ICP", {},
                                                                 recording_filters());
               !file.isEmpty()) {
        open_pulse(file, chosen == 1);
    }
}

void PulsePage::open_pulse(const QString& file, bool through_drain) {
    const ReadOptions options = ask_missing_rate(this, to_path(file));
    Series icp;
    run_task(this, "Reading", [&](const Progress& progress) {
        const auto reader = open_recording(to_path(file), options);
        const std::optional<ChannelId> channel = reader->info().primary(Role::Icp);
        if (!channel) {
            throw Error(file.toStdString() + ": no ICP channel");
        }
        icp = read_series(*reader, std::array{*channel}, 0, kTrialSeconds, progress).front();
    });
    own_ = std::move(icp);
    own_through_drain_ = through_drain;
    own_name_ = QFileInfo(file).fileName();
    draw();
}

void PulsePage::draw() {
    stale_ = false;
    plot_->clear();
    table_->setRowCount(0);
    const bool own = !own_.values.empty();
    choice_->setCurrentIndex(!own ? 0 : own_through_drain_ ? 1 : 2);
    heart_rate_->setEnabled(!own);
    caption_->setText(profile_json_.empty()
                          ? ""
                          : (own ? own_name_ : "Simulated ICP") + ", corrected with " +
                                to_qt(dsp::profile_title(profile_json_)));
    QString why_empty;
    try {
        if (profile_json_.empty()) {
            throw Error("fit a test, or choose a profile in the library");
        }
        dsp::PulseTrial trial;
        run_task(this, "Trying the profile",
                 [&, json = profile_json_, bpm = heart_rate_->value()](const Progress&) {
                     trial = own && own_through_drain_
                                 ? dsp::try_on_measured(json, own_)
                                 : dsp::try_on_truth(
                                       json, own ? own_
                                                 : sources_.simulated_icp(kTrialSeconds, 125, bpm));
                 });
        plot_->clear();
        table_->setRowCount(0);
        if (!trial.spread.low.values.empty()) {
            add_spread(*plot_, middle_of(trial.spread.low), middle_of(trial.spread.high));
        }
        if (!trial.truth.wave.values.empty()) {
            add_series(*plot_, "undistorted", Ink::Model, middle_of(trial.truth.wave));
        }
        add_series(*plot_, "through the drain", Ink::Caution, middle_of(trial.measured.wave));
        add_series(*plot_, "corrected", Ink::Icp, middle_of(trial.corrected.wave));
        for (const auto& [name, height, ratio] : dsp::describe_trial(trial)) {
            add_row(*table_, {to_qt(name), to_qt(height), to_qt(ratio)});
        }
    } catch (const Error& error) {
        why_empty = error.what();
    }
    plot_->setAxisScale(QwtAxis::XBottom, 0, kShownSeconds);
    replot_or_say(*plot_, why_empty);
}

}  // namespace monro::ui
