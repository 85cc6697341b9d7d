#include "ui/formula/formula_preview.h"

#include "ui/common/plain_message.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_plot.h"

#include <QLabel>
#include <QVBoxLayout>

#include <algorithm>
#include <utility>

namespace monro::ui {
namespace {

constexpr int kTypingPauseMs = 250;

/// The note that holds for longest, among the periods with a value or among those without.
QString longest_note(const std::vector<store::NotedPeriod>& periods, bool withheld) {
    std::map<std::string, double> seconds;
    for (const store::NotedPeriod& period : periods) {
        if (period.withheld == withheld) {
            seconds[period.note] += period.to_s - period.from_s;
        }
    }
    const auto longest =
        std::ranges::max_element(seconds, {}, [](const auto& note) { return note.second; });
    return longest == seconds.end() ? QString() : to_qt(longest->first);
}

}  // namespace

FormulaPreviewPlot::FormulaPreviewPlot()
    : plot_(new TimePlot), summary_(make_paragraph({}, Look::Muted)) {
    summary_->setObjectName("preview");
    summary_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
    summary_->setFixedHeight(2 * summary_->fontMetrics().lineSpacing() + 4);
    summary_->setAlignment(Qt::AlignTop);
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 0, 0, 0);
    column->setSpacing(2);
    column->addWidget(plot_, 1);
    column->addWidget(summary_);
    connect(&timer_, &QTimer::timeout, this, [this] { poll(); });
}

void FormulaPreviewPlot::ask_for(Request request) {
    if (request != wanted_) {
        wanted_ = std::move(request);
        begin_anew();
    }
}

void FormulaPreviewPlot::stop() {
    if (timer_.isActive()) {
        timer_.stop();
        job_.reset();
        plot_->set_message("No preview");
        plot_->replot();
    }
}

void FormulaPreviewPlot::showEvent(QShowEvent* /*event*/) {
    begin_anew();
}

void FormulaPreviewPlot::hideEvent(QHideEvent* /*event*/) {
    stop();
}

void FormulaPreviewPlot::begin_anew() {
    if (!isVisible()) {
        return;
    }
    if (job_) {
        job_->cancel();
    }
    waiting_ = true;
    timer_.start(kTypingPauseMs);
    summary_->clear();
    plot_->clear();
    plot_->clear_periods();
    plot_->set_message(wanted_.name.empty() ? "The formula at the cursor is drawn here"
                                            : "Working…");
    plot_->replot();
}

void FormulaPreviewPlot::poll() {
    if (job_ && !job_->has_ended()) {
        return;
    }
    if (std::exchange(waiting_, false) && !wanted_.name.empty()) {
        job_.emplace([this, asked = wanted_](const Progress& progress) {
            result_ = dsp::preview_formula(asked.session, asked.settings, asked.name, asked.last_s,
                                           progress);
        });
        timer_.start(40);
        return;
    }
    timer_.stop();
    try {
        if (job_ && !wanted_.name.empty()) {
            job_->finish();
            draw();
        }
    } catch (const std::exception& error) {
        plot_->set_message("No preview");
        summary_->setText(plain_message(QString::fromUtf8(error.what())));
    }
    job_.reset();
    plot_->replot();
}

void FormulaPreviewPlot::draw() {
    const store::TrendColumn& column = result_.column;
    const double from_s = result_.from_s;
    const double end_s = column.ends_s().empty() ? from_s + kBlockSeconds : column.ends_s().back();
    const QString name = to_qt(wanted_.name);
    plot_->clear();
    plot_->set_start(start_time(result_.info));
    plot_->set_span(from_s, end_s);
    plot_->set_caption(name);
    plot_->add_outline({}, Ink::Index,
                       column.outline(from_s, end_s, std::max(300, plot_->width())));
    const std::vector<store::NotedPeriod> noted = column.noted(from_s, end_s);
    for (const store::NotedPeriod& period : noted) {
        if (!period.withheld && 2000 * (period.to_s - period.from_s) > end_s - from_s) {
            plot_->add_period(period.from_s, period.to_s, Ink::Caution);
        }
    }
    const store::TrendSummary all = column.summary(from_s, end_s);
    const auto rounded = [](double value) { return QString::number(value, 'g', 4); };
    QString words = name + " has no value.";
    if (all.share > 0) {
        words = QString("%1: mean %2, from %3 to %4, given for %5% of the time.")
                    .arg(name, rounded(all.mean), rounded(all.min), rounded(all.max),
                         number_text(100 * all.share, 0));
    } else {
        plot_->set_message("No value");
    }
    for (const bool withheld : {true, false}) {
        if (const QString note = longest_note(noted, withheld); !note.isEmpty()) {
            words += (withheld ? " Withheld mostly: " : " Marked mostly: ") + note + ".";
        }
    }
    if (from_s > 0) {
        words.prepend("As if the stay began where this plot does. ");
    }
    summary_->setText(words);
    summary_->setToolTip("<p>" + words.toHtmlEscaped());
}

}  // namespace monro::ui
