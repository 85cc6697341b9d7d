#include "ui/bedside/trend_page.h"

#include "dsp/evd/drain_state_stage.h"
#include "dsp/formula/vocabulary.h"
#include "ui/bedside/limits.h"
#include "ui/bedside/mark_strip.h"
#include "ui/bedside/prx_strip.h"
#include "ui/bedside/sweep_plot.h"
#include "ui/figures/clamp_marks.h"
#include "ui/plot/interval_band.h"
#include "ui/plot/time_plot.h"
#include "ui/stay/stay_text.h"

#include <QComboBox>
#include <QGridLayout>
#include <QLabel>
#include <QSettings>
#include <qwt_plot_curve.h>
#include <qwt_plot_marker.h>
#include <qwt_scale_widget.h>

#include <algorithm>

namespace monro::ui {
namespace {

constexpr const char* kSpanKey = "bedside/Span of the trends";
/// The first grows with the stay, up to 12 h.
constexpr std::array<std::pair<const char*, double>, 7> kTrendSpans{{{"Auto", 43200},
                                                                     {"30 min", 1800},
                                                                     {"1 h", 3600},
                                                                     {"4 h", 14400},
                                                                     {"12 h", 43200},
                                                                     {"24 h", 86400},
                                                                     {"7 days", 604800}}};

/// Long spans are drawn as each pixel's lowest and highest value, so that no peak is lost.
store::Outline outline_of(const Series& trend, double from_s, double to_s, int columns) {
    store::OutlineBuilder builder(from_s, to_s, columns, 1 / kBlockSeconds);
    builder.on_samples({0, trend.start_s, 1 / kBlockSeconds, trend.values});
    return builder.finish();
}

/// The band of the model's forecast, and the times at which the patient has left it for long.
void add_model_band(TimePlot& plot, const Monitor& monitor, double from_s, int columns,
                    Gutter::Lines& lines) {
    const Series low = monitor.trend("icp_model_low", from_s);
    const Series high = monitor.trend("icp_model_high", from_s);
    const Series disagrees = monitor.trend("model_disagrees", from_s);
    const std::size_t size =
        std::min({low.values.size(), high.values.size(), disagrees.values.size()});
    // Over many hours the band would be all noise.
    if (size > 2 * static_cast<std::size_t>(columns)) {
        return;
    }
    std::array<std::vector<double>, 3> band;
    bool disagreed = false;
    for (std::size_t i = 0; i < size; ++i) {
        const double time_s = low.start_s + static_cast<double>(i) * kBlockSeconds;
        band[0].push_back(time_s);
        band[1].push_back(low.values[i]);
        band[2].push_back(high.values[i]);
        if (disagrees.values[i] > 0) {
            plot.add_period(time_s - kBlockSeconds, time_s, Ink::Caution);
            disagreed = true;
        }
    }
    set_samples(plot.add_band({}, Ink::Model), band[0], band[1], band[2]);
    lines.emplace_back(disagreed ? "model disagrees" : "", Ink::Caution);
}

/// Tints the times at which the line distorts a measure of the pulse. Returns whether there are
/// any.
bool add_distorted_periods(TimePlot& plot, const store::TrendColumn& trend, double from_s,
                           double to_s) {
    bool any = false;
    for (const store::NotedPeriod& period : trend.noted(from_s, to_s)) {
        const Status status = Status::parse(period.note);
        if (status.has(Cause::LineRings) || status.has(Cause::ProfileMisfit)) {
            plot.add_period(period.from_s, period.to_s, Ink::Caution);
            any = true;
        }
    }
    return any;
}

/// The usual range, widened to round values where the trend leaves it.
WaveScale trend_scale(const DisplayItem& item, const store::Outline& outline,
                      const std::vector<double>& limits) {
    double low = kNoValue;
    double high = kNoValue;
    for (const std::vector<double>* values : {&outline.values, &limits}) {
        for (const double value : *values) {
            low = std::fmin(low, value);
            high = std::fmax(high, value);
        }
    }
    const auto widened = [&](double from, double to, double step) {
        return WaveScale{std::fmin(from, step * std::floor(low / step)),
                         std::fmax(to, step * std::ceil(high / step))};
    };
    if (item.role == Role::Icp || item.role == Role::Pbto2) {
        return widened(0, 40, 20);
    }
    if (item.role == Role::Cpp || item.role == Role::Abp) {
        return widened(40, 120, 20);
    }
    if (item.name == "prx" || item.name == "rap") {
        return {-1, 1};
    }
    if (std::isnan(low)) {
        return {};
    }
    const int decimals =
        dsp::formula::shown_decimals(item.name, item.decimals, std::max(-low, high));
    const WaveScale fitted = WaveScale::around(low, high, 20 * std::pow(10.0, -decimals));
    return {low >= 0 ? std::max(0.0, fitted.low) : fitted.low, fitted.high};
}

}  // namespace

TrendPage::TrendPage(Monitor& monitor, const Display& display)
    : monitor_(monitor), display_(display), span_(new QComboBox(this)) {
    reply()->hide();
    (new QVBoxLayout(this))->setContentsMargins(0, 6, 0, 0);
    span_->setObjectName("trend span");
    span_->setAccessibleName("Span of the trends");
    span_->setFixedWidth(Gutter::kWidth);
    for (const auto& [label, seconds] : kTrendSpans) {
        span_->addItem(label);
    }
    span_->setCurrentText(QSettings().value(kSpanKey).toString());
    connect(span_, &QComboBox::currentTextChanged, this, [this](const QString& text) {
        QSettings().setValue(kSpanKey, text);
        refresh(monitor_.status());
    });
}

TimePlot* TrendPage::add_plot(QGridLayout& grid, QWidget* label, int fixed_height) {
    const auto row = static_cast<int>(plots_.size());
    TimePlot* plot = plots_.emplace_back(new TimePlot);
    plot->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
    plot->show_time_labels(false);
    plot->on_point = [this](double time_s) { on_time(std::max(0.0, time_s)); };
    if (fixed_height > 0) {
        plot->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
        plot->setFixedHeight(fixed_height);
        plot->setAxisScaleDiv(QwtAxis::YLeft, QwtScaleDiv(0, 1));
    } else {
        plot->axisWidget(QwtAxis::YLeft)->setMinBorderDist(6, 6);
    }
    grid.addWidget(label, row, 0);
    grid.addWidget(plot, row, 1);
    return plot;
}

void TrendPage::set_trends(const std::vector<DisplayItem>& trends) {
    span_->setParent(this);
    delete stack_;
    lanes_.clear();
    plots_.clear();
    drawn_.clear();
    prx_ = nullptr;
    stack_ = new QWidget;
    auto* grid = new QGridLayout(stack_);
    grid->setContentsMargins(0, 0, 0, 0);
    grid->setSpacing(2);
    for (const DisplayItem& item : trends) {
        auto* gutter = new Gutter;
        grid->setRowStretch(static_cast<int>(plots_.size()), item.name == "icp" ? 14 : 10);
        lanes_.push_back({item, gutter, add_plot(*grid, gutter)});
        lanes_.back().plot->setObjectName("trend of " + item.label);
        if (item.name == "prx") {
            prx_ = new PrxStrip;
            prx_->attach(add_plot(*grid, PrxStrip::make_legend(), 22));
        }
    }
    TimePlot* axis = add_plot(*grid, span_, 46);
    axis->setObjectName("row of events");
    axis->show_time_labels(true);
    axis->on_point = [this](double time_s) { on_event(time_s); };
    mark_strip_ = new MarkStrip;
    mark_strip_->attach(axis);
    layout()->addWidget(stack_);
}

double TrendPage::span_s(double now_s) const {
    if (span_->currentIndex() > 0) {
        return kTrendSpans.at(static_cast<std::size_t>(span_->currentIndex())).second;
    }
    const auto* const fitting = std::find_if(
        kTrendSpans.begin() + 1, kTrendSpans.end(),
        [&](const auto& span) { return span.second >= std::min(now_s, kTrendSpans[0].second); });
    return fitting->second;
}

bool TrendPage::read_marks(const MonitorStatus& status) {
    const std::pair revision(status.run, status.removed_events);
    bool changed = std::exchange(revision_, revision) != revision;
    if (changed) {
        marks_.clear();
        events_seen_ = 0;
    }
    for (Event& event : monitor_.events(events_seen_)) {
        ++events_seen_;
        // The trend of ICP shows these itself.
        if (is_mark(event) && event.kind != dsp::kDrainFoundOpen &&
            event.kind != dsp::kDrainFoundClosed) {
            marks_.insert(std::ranges::upper_bound(marks_, event.time_s, {}, &Event::time_s),
                          std::move(event));
            changed = true;
        }
    }
    return clamps_.update(monitor_, status) || changed;
}

void TrendPage::refresh(const MonitorStatus& status) {
    if (!status.info || plots_.empty()) {
        return;
    }
    const std::vector<AlarmRule> rules = monitor_.alarms().alarm_rules();
    const double span = span_s(status.now_s);
    // A long span moves by less than a pixel in a block.
    const double step_s = std::clamp(span / 2000, 5.0, 60.0);
    std::vector<double> wanted{
        std::floor(status.now_s / step_s), span,
        status.running ? 1.0 : 0.0,        display_.shows_trace("Model") ? 1.0 : 0.0,
        1.0 * plots_[0]->width(),          1.0 * plots_[0]->height()};
    for (const Lane& lane : lanes_) {
        std::ranges::copy(limits_of(rules, lane.item), std::back_inserter(wanted));
    }
    if (const bool marked = read_marks(status); marked || wanted != drawn_) {
        drawn_ = std::move(wanted);
        draw(status, rules);
    }
}

void TrendPage::set_cursor(double time_s) {
    for (TimePlot* plot : plots_) {
        plot->set_cursor(time_s);
    }
}

void TrendPage::add_drain(TimePlot& plot, const DisplayItem& item, double from_s, double to_s,
                          Gutter::Lines& lines) const {
    const std::vector<Event>& clamps = clamps_.clamps();
    if (!clamps.empty() && clamps.back().channel == item.channel &&
        add_clamp_marks(plot, clamps, from_s, to_s)) {
        lines.emplace_back("settled reading", Ink::Good);
    }
    if (monitor_.vitals().has_drain &&
        add_open_periods(plot, monitor_.history({item.name}, from_s, to_s).trends.at(item.name),
                         from_s, to_s)) {
        lines.emplace_back("grey: drain open", Ink::Muted);
    }
}

void TrendPage::draw_lane(const Lane& lane, const std::vector<AlarmRule>& rules, double from_s,
                          double to_s) const {
    TimePlot& plot = *lane.plot;
    const DisplayItem& item = lane.item;
    const Ink ink = item.role == Role::None ? Ink::Index : ink_of(item.role);
    const int columns = std::max(100, plot.canvas()->width());
    Gutter::Lines lines{{item.label, ink}, {item.unit, Ink::Muted}};
    plot.clear();
    // These are added first, so that they lie under the measurement.
    const auto add_under = [&](const char* name, const char* label, Ink its_ink) {
        const store::Outline outline =
            outline_of(monitor_.trend(name, from_s), from_s, to_s, columns);
        if (outline.has_values()) {
            plot.add_outline({}, its_ink, outline);
            lines.emplace_back(label, its_ink);
        }
    };
    if (item.role == Role::Icp) {
        add_drain(plot, item, from_s, to_s, lines);
    } else if (item.role == Role::None &&
               add_distorted_periods(
                   plot, monitor_.history({item.name}, from_s, to_s).trends.at(item.name), from_s,
                   to_s)) {
        lines.emplace_back("amber: distorted", Ink::Caution);
    }
    if (item.name == "icp" && display_.shows_trace("Model")) {
        add_under("icp_model", "model", Ink::Model);
        add_model_band(plot, monitor_, from_s, columns, lines);
    }
    if (item.name == "icp") {
        add_under("icp_estimate", "estimate, PPG", Ink::Ppg);
    } else if (item.name == "cpp") {
        add_under("cppopt", "optimum", Ink::Accent);
        add_under("cpp_lower", "lower limit", Ink::Muted);
    } else if (item.name == "prx") {
        add_interval_band(plot, ink,
                          outline_of(monitor_.trend("prx_low", from_s), from_s, to_s, columns),
                          outline_of(monitor_.trend("prx_high", from_s), from_s, to_s, columns));
        lines.emplace_back("95% interval", Ink::Muted);
    }
    const store::Outline outline =
        outline_of(monitor_.trend(item.name, from_s), from_s, to_s, columns);
    plot.add_curve({}, ink, outline.dense ? Stroke::Envelope : Stroke::Line, outline.times_s,
                   outline.values)
        ->setZ(25);
    plot.set_message(
        outline.has_values() ? "" : QString::fromStdString(monitor_.reading(item.name).note));
    const std::vector<double> limits = limits_of(rules, item);
    for (const double limit : limits) {
        QwtPlotMarker* rule = plot.add_rule(Qt::Horizontal, limit, Ink::Caution);
        rule->setZ(15);
        rule->setVisible(outline.has_values());
    }
    set_limited_axis(plot, trend_scale(item, outline, limits), limits);
    lane.gutter->show_lines(std::move(lines));
}

void TrendPage::draw(const MonitorStatus& status, const std::vector<AlarmRule>& rules) {
    const double span = span_s(status.now_s);
    const double from_s = std::max(0.0, status.now_s - span);
    std::vector<Mark> marks;
    for (auto mark = std::ranges::lower_bound(marks_, from_s, {}, &Event::time_s);
         mark != marks_.end(); ++mark) {
        marks.push_back({mark->time_s, mark_text(*mark, *status.info)});
    }
    for (const Lane& lane : lanes_) {
        lane.plot->clear_periods();
        draw_lane(lane, rules, from_s, from_s + span);
        for (const Mark& mark : marks) {
            lane.plot->add_period(mark.at, mark.at, Ink::Muted);
        }
    }
    mark_strip_->set_marks(std::move(marks));
    if (prx_ != nullptr) {
        prx_->set_prx(monitor_.trend("prx", from_s));
    }
    for (TimePlot* plot : plots_) {
        plot->set_start(Clock(*status.info).start());
        plot->set_span(from_s, from_s + span);
        plot->replot();
    }
}

}  // namespace monro::ui
