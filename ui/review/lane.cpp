#include "ui/review/lane.h"

#include "core/signal/overruling.h"
#include "core/signal/peak_event.h"
#include "dsp/formula/vocabulary.h"
#include "ui/common/event_text.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/plot/interval_band.h"
#include "ui/plot/time_plot.h"

#include <QBoxLayout>
#include <QLabel>
#include <qwt_scale_engine.h>

#include <algorithm>

namespace monro::ui {
namespace {

/// A whole mmHg is a tenth of a normal ICP.
/// `largest` is the greatest size that stands beside the value, if any does.
int shown_decimals(const Quantity& trend, double value, double largest = 0) {
    const int least = trend.unit == "mmHg" && std::abs(value) < 50 ? 1 : 0;
    return dsp::formula::shown_decimals(trend.name, std::max(trend.decimals, least),
                                        std::max(std::abs(value), largest));
}

QString reading_text(const Reading& reading, int decimals) {
    return (number_text(reading.value, decimals) + "  " + to_qt(reading.note)).trimmed();
}

double sample_near(const store::Outline& samples, double time_s, double rate_hz) {
    const auto found = std::ranges::lower_bound(samples.times_s, time_s - 0.5 / rate_hz);
    return found != samples.times_s.end() && *found < time_s + 1 / rate_hz
               ? samples.values[static_cast<std::size_t>(found - samples.times_s.begin())]
               : kNoValue;
}

/// "Upstroke 0.082 s". A feature without a unit of its own is shown bare.
QString feature_text(const Quantity& feature, float value) {
    return to_qt(feature.label + " ") + number_text(value, std::max(feature.decimals, 1)) +
           to_qt(feature.unit.empty() ? "" : " " + feature.unit);
}

}  // namespace

Lane::Lane(const Scene& scene)
    : scene_(scene),
      choice_(new SignalChoice),
      readout_(make_paragraph({})),
      summary_(make_label({}, Look::Muted)),
      plot_(new TimePlot) {
    readout_->setObjectName("readout");
    auto* side = new QWidget;
    side->setFixedWidth(choice_->maximumWidth());
    side->setSizePolicy(QSizePolicy::Fixed, QSizePolicy::Ignored);
    auto* column = new QVBoxLayout(side);
    column->setContentsMargins(0, 0, 0, 0);
    column->setSpacing(1);
    column->addWidget(choice_);
    column->addWidget(readout_);
    column->addWidget(summary_);
    column->addStretch();
    auto* row = new QHBoxLayout(this);
    row->setContentsMargins(0, 0, 0, 0);
    row->setSpacing(0);
    row->addWidget(side);
    row->addWidget(plot_, 1);
}

void Lane::resizeEvent(QResizeEvent* /*event*/) {
    show_summary(summary_text_, brief_text_);
}

void Lane::show_summary(const QString& text, const QString& brief) {
    summary_text_ = text;
    brief_text_ = brief;
    const int needed = choice_->sizeHint().height() + 3 * (fontMetrics().lineSpacing() + 3);
    summary_->setText(height() >= needed ? text : brief);
}

int Lane::columns() const {
    return std::clamp(plot_->canvas()->width(), 300, 1600);
}

LaneSheet Lane::blank_sheet() const {
    const dsp::SessionSignal* signal = choice_->chosen();
    return {signal != nullptr ? std::optional(*signal) : std::nullopt, columns()};
}

void Lane::draw(LaneSheet sheet, bool is_top) {
    sheet_ = std::move(sheet);
    sheet_cursor_s_ = scene_.cursor_s;
    show_summary({}, {});
    plot_->clear();
    plot_->clear_periods();
    plot_->axisScaleEngine(QwtAxis::YLeft)->setMargins(0, 0);
    plot_->setAxisAutoScale(QwtAxis::YLeft);
    plot_->set_span(scene_.span.from_s, scene_.span.to_s);
    const dsp::SessionSignal* signal = choice_->chosen();
    if (signal == nullptr) {
        plot_->set_message("Choose a wave or a trend");
        return;
    }
    plot_->set_caption(titled_with_unit(signal->quantity));
    if (!sheet_.problem.empty()) {
        plot_->set_message(to_qt(sheet_.problem));
        return;
    }
    if (signal->is_trend()) {
        draw_trend(*signal);
    } else if (signal->kind == dsp::SessionSignal::Kind::RawWave) {
        draw_wave(*signal);
    } else {
        draw_corrected(*signal);
    }
    draw_beats(*signal);
    draw_marks(*signal, is_top);
    set_scale(*signal);
}

void Lane::set_scale(const dsp::SessionSignal& signal) {
    const auto set = scene_.axes.find(signal.quantity.name);
    if (set == scene_.axes.end()) {
        return;
    }
    const auto [low, high] = set->second;
    plot_->setAxisScale(QwtAxis::YLeft, low, high);
    double least = kNoValue;
    double most = kNoValue;
    if (signal.is_trend()) {
        const store::TrendSummary seen = scene_.view->summary(
            scene_.analysis.id, signal.quantity.name, scene_.span.from_s, scene_.span.to_s);
        least = seen.min;
        most = seen.max;
    }
    for (const double value : sheet_.outline.values) {
        least = std::fmin(least, value);
        most = std::fmax(most, value);
    }
    if (least < low || most > high) {
        plot_->add_curve("goes beyond the axis", Ink::Caution, Stroke::Dots);
    }
}

void Lane::draw_trend(const dsp::SessionSignal& signal) {
    const auto [from_s, to_s] = scene_.span;
    const Quantity& trend = signal.quantity;
    const store::TrendColumn& column = scene_.view->column(scene_.analysis.id, trend.name);
    const bool compared = scene_.other && dsp::has_trend(*scene_.other, trend.name);
    const auto title = [&](const store::StoredAnalysis& analysis) {
        return compared ? QString("Analysis %1").arg(analysis.id) : QString();
    };
    if (compared) {
        plot_->add_outline(
            title(*scene_.other), Ink::Model,
            scene_.view->trend(scene_.other->id, trend.name, from_s, to_s, columns()));
    }
    if (has_interval(scene_.analysis, trend)) {
        const auto end = [&](const char* side) {
            return scene_.view->trend(scene_.analysis.id, trend.name + side, scene_.span.from_s,
                                      scene_.span.to_s, columns());
        };
        add_interval_band(*plot_, signal_ink(signal), end("_low"), end("_high"));
    }
    const store::Outline outline = column.outline(from_s, to_s, columns());
    plot_->add_outline(title(scene_.analysis), signal_ink(signal), outline);
    const store::TrendSummary summary = column.summary(from_s, to_s);
    const int decimals = shown_decimals(trend, summary.mean, std::max(-summary.min, summary.max));
    if (summary.share > 0) {
        const QString mean = "mean " + number_text(summary.mean, decimals);
        const QString share = "over " + number_text(100 * summary.share, 0) + "%";
        show_summary(mean + " (" + number_text(summary.min, decimals) + " to " +
                         number_text(summary.max, decimals) + ")\n" + share + " of the span shown",
                     mean + " " + share + " of span");
    }
    // A change too small for the trend's decimals must not fill the plot.
    const double least = 2 * std::pow(10.0, -decimals);
    if (summary.max - summary.min < least) {
        plot_->axisScaleEngine(QwtAxis::YLeft)->setMargins(least, least);
    }
    const std::vector<store::NotedPeriod> noted = column.noted(from_s, to_s);
    if (!outline.has_values() && noted.size() <= 1) {
        plot_->set_message(noted.empty() ? "not analysed" : to_qt(noted.front().note));
        return;
    }
    const double pixel_s = scene_.span.length_s() / columns();
    for (const store::NotedPeriod& period : noted) {
        if (period.to_s - period.from_s >= pixel_s) {
            plot_->add_period(period.from_s, period.to_s,
                              period.withheld ? Ink::Muted : Ink::Caution, to_qt(period.note));
        }
    }
}

void Lane::draw_wave(const dsp::SessionSignal& signal) {
    const store::Outline& outline = sheet_.outline;
    if (signal.rate_hz > 0) {
        plot_->add_outline({}, signal_ink(signal), outline);
    } else {
        plot_->add_curve({}, signal_ink(signal), Stroke::Dots, outline.times_s, outline.values);
    }
    if (!outline.has_values()) {
        plot_->set_message("no samples");
    }
}

void Lane::draw_corrected(const dsp::SessionSignal& signal) {
    if (!sheet_.samples.has_values()) {
        plot_->set_message(scene_.span.length_s() > kCorrectedShownSeconds
                               ? "Zoom in to 5 min or less to see the corrected wave"
                               : "not corrected here");
        return;
    }
    if (!sheet_.outline.dense) {
        plot_->add_outline("raw", Ink::IcpRaw, sheet_.raw);
    }
    plot_->add_outline(sheet_.outline.dense ? "" : "corrected", signal_ink(signal), sheet_.outline);
}

void Lane::draw_beats(const dsp::SessionSignal& signal) {
    if (sheet_.beats.empty()) {
        return;
    }
    struct Dots {
        std::vector<double> times_s, values;
    } valid, rejected;
    for (const Beat& beat : sheet_.beats) {
        Dots& dots = beat.valid() ? valid : rejected;
        for (const double time_s : {beat.onset_s, beat.peak_s}) {
            dots.times_s.push_back(time_s);
            dots.values.push_back(sample_near(sheet_.samples, time_s, signal.rate_hz));
        }
    }
    plot_->add_curve({}, Ink::Accent, Stroke::Dots, valid.times_s, valid.values);
    plot_->add_curve({}, Ink::Caution, Stroke::Dots, rejected.times_s, rejected.values);
    const bool of_corrected = signal.kind == dsp::SessionSignal::Kind::RawWave &&
                              scene_.view->info().primary(Role::Icp) == signal.channel &&
                              choice_->findData(dsp::kCorrectedIcpName) >= 0;
    show_summary(
        of_corrected ? "dots: onset and peak times\nof the corrected wave" : "dots: onset and peak",
        of_corrected ? "dots: of the corrected wave" : "dots: onset and peak");
}

void Lane::draw_marks(const dsp::SessionSignal& signal, bool is_top) {
    const auto shown = [&](const Event& mark) {
        return mark.time_s <= scene_.span.to_s &&
               mark.time_s + mark.duration_s >= scene_.span.from_s &&
               (!mark.channel || (!signal.is_trend() && mark.channel == signal.channel));
    };
    constexpr int most_named = 30;
    const bool named = std::ranges::count_if(scene_.marks, shown) <= most_named;
    for (const Event& mark : scene_.marks) {
        if (shown(mark)) {
            const Ink ink = mark.kind == event_kind::kArtefact    ? Ink::Caution
                            : mark.kind == event_kind::kOverruled ? Ink::Good
                            : mark.kind == "gap"                  ? Ink::Muted
                                                                  : Ink::Cpp;
            // A correction of peaks may cover hours, and would hide every other mark.
            const double length_s = mark.kind == event_kind::kPeakCorrection
                                        ? std::min(mark.duration_s, kBlockSeconds)
                                        : mark.duration_s;
            plot_->add_period(mark.time_s, mark.time_s + length_s, ink,
                              named && (is_top || mark.channel) ? event_text(mark, {}) : QString());
        }
    }
}

QString Lane::readout(const dsp::SessionSignal& signal) const {
    const Quantity& quantity = signal.quantity;
    if (!sheet_.problem.empty()) {
        return "cannot be read";
    }
    if (signal.kind == dsp::SessionSignal::Kind::CorrectedIcp) {
        return number_text(sample_near(sheet_.samples, scene_.cursor_s, signal.rate_hz), 2);
    }
    if (signal.kind == dsp::SessionSignal::Kind::RawWave) {
        const double value = scene_.cursor_s == sheet_cursor_s_
                                 ? sheet_.at_cursor
                                 : scene_.view->sample_at(signal.channel, scene_.cursor_s);
        return std::isnan(value)     ? reading_text(Reading::withheld("no sample"), 0)
               : std::abs(value) < 1 ? number_text(value, 4)
                                     : number_text(value, 2);
    }
    const auto in = [&](const store::StoredAnalysis& analysis) {
        return scene_.view->reading_at(analysis.id, quantity.name, scene_.cursor_s);
    };
    const Reading reading = in(scene_.analysis);
    const int decimals = shown_decimals(quantity, reading.value);
    QString text = reading_text(reading, decimals);
    if (reading.has_value() && has_interval(scene_.analysis, quantity)) {
        const auto end = [&](const char* side) {
            return scene_.view
                ->reading_at(scene_.analysis.id, quantity.name + side, scene_.cursor_s)
                .value;
        };
        text += "  (95%: " + interval_text(end("_low"), end("_high"), 1) + ")";
    }
    if (scene_.other && dsp::has_trend(*scene_.other, quantity.name)) {
        const double other = in(*scene_.other).value;
        text += QString("  (analysis %1: %2)")
                    .arg(scene_.other->id)
                    .arg(number_text(other, shown_decimals(quantity, other)));
    }
    return text;
}

void Lane::show_cursor() {
    try {
        readout_->setText(choice_->chosen() != nullptr ? readout(*choice_->chosen()) : QString());
    } catch (const Error&) {
        readout_->setText("cannot be read");
    }
    plot_->set_cursor(scene_.cursor_s);
}

QString Lane::details() const {
    const dsp::SessionSignal* signal = choice_->chosen();
    if (signal == nullptr) {
        return {};
    }
    const auto beat = std::ranges::find_if(sheet_.beats, [this](const Beat& each) {
        return each.onset_s <= scene_.cursor_s && scene_.cursor_s < each.end_s;
    });
    if (beat == sheet_.beats.end()) {
        return to_qt(signal->quantity.label + ": " + signal->quantity.explanation);
    }
    const QString name = to_qt(scene_.view->info().channels[signal->channel].name) + " beat";
    if (!beat->valid()) {
        return name + ", left out: " + to_qt(artefact_name(beat->artefact));
    }
    QStringList features;
    for (std::size_t i = 0; i < beat->features.size(); ++i) {
        if (!std::isnan(beat->features[i])) {
            features.append(feature_text(scene_.analysis.beat_features[i], beat->features[i]));
        }
    }
    return name + " as analysed:  " + features.join("  ·  ");
}

}  // namespace monro::ui
