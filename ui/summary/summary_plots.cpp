#include "ui/summary/summary_plots.h"

#include "dsp/summary/counted_trend.h"
#include "ui/common/qt_text.h"
#include "ui/plot/time_plot.h"
#include "ui/review/shown_signal.h"

#include <QHBoxLayout>
#include <qwt_interval.h>

#include <algorithm>
#include <array>

namespace monro::ui {
namespace {

using Numbers = std::vector<double>;

/// The rows of one group.
struct GroupRows {
    const dsp::SummaryTable* table = nullptr;
    QString name;
    Ink ink = Ink::Accent;
    /// Moves its marks aside from those of the other groups, as a share of their step.
    double aside = 0;
    std::vector<std::size_t> rows;

    [[nodiscard]] Numbers operator[](std::string_view column) const {
        const std::size_t place = table->find(column).value();
        Numbers values;
        for (const std::size_t row : rows) {
            values.push_back(table->rows[row][place].number);
        }
        return values;
    }
    /// Between two columns, in units of this size.
    [[nodiscard]] Numbers middles(std::string_view from, std::string_view to, double unit) const {
        Numbers values = (*this)[from];
        const Numbers ends = (*this)[to];
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = std::lerp(values[i], ends[i], 0.5 + aside) / unit;
        }
        return values;
    }
};

std::vector<GroupRows> rows_by_group(const dsp::SummaryTable& table, const QStringList& leading) {
    constexpr std::array inks{Ink::Accent, Ink::Cbfv, Ink::Good, Ink::Model, Ink::Abp, Ink::Text};
    const std::optional<std::size_t> column = table.find("group");
    std::vector<GroupRows> groups;
    for (std::size_t row = 0; row < table.rows.size(); ++row) {
        const QString name = column ? to_qt(table.rows[row][*column].text) : QString();
        auto group = std::ranges::find(groups, name, &GroupRows::name);
        if (group == groups.end()) {
            group = groups.insert(group, GroupRows{&table, name});
        }
        group->rows.push_back(row);
    }
    std::ranges::stable_sort(groups, {}, [&leading](const GroupRows& group) {
        return leading.contains(group.name) ? leading.indexOf(group.name) : leading.size();
    });
    for (std::size_t i = 0; i < groups.size(); ++i) {
        groups[i].ink = inks[i % inks.size()];
        groups[i].aside =
            0.3 * ((static_cast<double>(i) + 0.5) / static_cast<double>(groups.size()) - 0.5);
    }
    return groups;
}

/// A separate line from each first point to its second.
void add_segments(Plot& plot, const QString& title, Ink ink, Stroke stroke, const Numbers& x1,
                  const Numbers& y1, const Numbers& x2, const Numbers& y2) {
    Numbers x;
    Numbers y;
    for (std::size_t i = 0; i < x1.size(); ++i) {
        x.insert(x.end(), {x1[i], x2[i], kNoValue});
        y.insert(y.end(), {y1[i], y2[i], kNoValue});
    }
    plot.add_curve(title, ink, stroke, x, y);
}

void draw_periods_of(Plot& plot, const GroupRows& group, const Quantity& trend) {
    Numbers firm = group[dsp::averaged_quantity(trend).name];
    Numbers thin(firm.size(), kNoValue);
    const Numbers valid = group[trend.name + "_valid"];
    bool any_thin = false;
    for (std::size_t i = 0; i < firm.size(); ++i) {
        if (valid[i] < 50 && !std::isnan(firm[i])) {
            std::swap(firm[i], thin[i]);
            any_thin = true;
        }
    }
    add_segments(plot, group.name, group.ink, Stroke::Thick, group["start_s"], firm, group["end_s"],
                 firm);
    add_segments(plot, any_thin && group.name.isEmpty() ? "Under half valid" : "", Ink::Muted,
                 Stroke::Dashed, group["start_s"], thin, group["end_s"], thin);
}

/// The rows come in pairs: before an event, and after it.
void draw_each_event(Plot& plot, const GroupRows& group, const Quantity& trend, double window_s) {
    Numbers x;
    Numbers y;
    const Numbers means = group[dsp::averaged_quantity(trend).name];
    for (std::size_t i = 0; i + 1 < means.size(); i += 2) {
        x.insert(x.end(), {-window_s / 120, window_s / 120, kNoValue});
        y.insert(y.end(), {means[i], means[i + 1], kNoValue});
    }
    plot.add_curve({}, group.ink, Stroke::Thin, x, y);
    plot.add_curve(group.name, group.ink, Stroke::Dots, x, y);
}

void draw_response(Plot& plot, const GroupRows& group, const char* mean, const char* low,
                   const char* high) {
    GroupRows centred = group;
    centred.aside = 0;
    const Numbers minutes = centred.middles("from_s", "to_s", 60);
    set_samples(plot.add_band({}, group.ink), minutes, group[low], group[high]);
    plot.add_curve(group.name.isEmpty() ? "Mean, in its 95% interval" : group.name, group.ink,
                   Stroke::Thick, minutes, group[mean]);
    if (minutes.size() <= 12) {
        add_segments(plot, {}, group.ink, Stroke::Line, minutes, group[low], minutes, group[high]);
        plot.add_curve({}, group.ink, Stroke::Dots, minutes, group[mean]);
    }
}

void draw_error_bars(Plot& plot, const GroupRows& group, const Numbers& x, bool with_deviation) {
    const Numbers mean = group["mean"];
    if (with_deviation) {
        Numbers low = group["sd"];
        Numbers high = low;
        std::ranges::transform(mean, low, low.begin(), std::minus());
        std::ranges::transform(mean, high, high.begin(), std::plus());
        set_samples(plot.add_band("SD of the blocks", Ink::Muted), x, low, high);
    }
    add_segments(plot, group.name.isEmpty() ? "95% interval" : "", group.ink, Stroke::Thick, x,
                 group["low"], x, group["high"]);
    // A mean without an interval must not look like the surest one.
    const Numbers low = group["low"];
    bool any_bare = false;
    for (std::size_t i = 0; i < x.size(); ++i) {
        if (!std::isnan(low[i])) {
            plot.add_point(x[i], mean[i], group.ink);
        }
        any_bare = any_bare || (std::isnan(low[i]) && !std::isnan(mean[i]));
    }
    plot.add_curve(group.name, group.ink, Stroke::Dots, x, mean);
    if (any_bare && group.name.isEmpty()) {
        plot.add_curve("A small dot has no interval", group.ink, Stroke::Dots);
    }
}

/// Returns the title of the x axis.
QString draw_like_periods(Plot& plot, const GroupRows& group, const dsp::PeriodRule& rule) {
    using enum dsp::PeriodRule::Kind;
    const bool minutes = rule.kind == Length && rule.length_s < 1800;
    const double unit_s = rule.kind == Day ? 86400 : minutes ? 60 : 3600;
    const Numbers x =
        rule.kind == Whole ? Numbers{group.aside} : group.middles("from_s", "to_s", unit_s);
    draw_error_bars(plot, group, x, false);
    return rule.kind == Whole    ? ""
           : minutes             ? "Minutes from the start"
           : rule.kind == Length ? "Hours from the start"
           : rule.kind == Day    ? "Days from the beginning of the first"
                                 : "Hour of the day";
}

void fit_under_legend(Plot& plot) {
    plot.setAxisAutoScale(QwtAxis::YLeft);
    plot.updateAxes();
    const QwtInterval values = plot.axisInterval(QwtAxis::YLeft);
    plot.setAxisScale(QwtAxis::YLeft, values.minValue() - 0.03 * values.width(),
                      values.maxValue() + 0.12 * values.width());
}

/// "ICP (mmHg)", or a dose's gain an hour.
QString averaged_title(const Quantity& trend) {
    return titled_with_unit(dsp::averaged_quantity(trend));
}

}  // namespace

SummaryPlots::SummaryPlots() : in_time_(new TimePlot), level_(new Plot), change_(new Plot) {
    in_time_->setObjectName("periods plot");
    in_time_->setAxisMaxMajor(QwtAxis::YLeft, 6);
    level_->setObjectName("summary plot");
    change_->setObjectName("change plot");
    auto* const row = new QHBoxLayout(this);
    row->setContentsMargins(0, 0, 0, 0);
    for (Plot* const plot : std::array<Plot*, 3>{in_time_, level_, change_}) {
        plot->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
        plot->setMinimumSize(200, 120);
        row->addWidget(plot, 1);
    }
    show_nothing({});
}

void SummaryPlots::show_nothing(const QString& reason) {
    for (Plot* const plot : std::array<Plot*, 3>{in_time_, level_, change_}) {
        plot->clear();
        plot->setVisible(plot == level_);
    }
    level_->set_titles({}, {});
    for (const QwtAxisId axis : {QwtAxis::XBottom, QwtAxis::YLeft}) {
        level_->setAxisVisible(axis, false);
    }
    level_->set_message(reason);
    level_->replot();
}

void SummaryPlots::show_summary(const dsp::SummaryTable& table, const dsp::SummaryRequest& request,
                                const dsp::SummarySource& source, const QDateTime& start,
                                const QStringList& leading_groups) {
    const Quantity& trend = *source.find(request.trends.at(0));
    const std::vector<GroupRows> groups = rows_by_group(table, leading_groups);
    const auto has_values = [&](const GroupRows& group) {
        return std::ranges::any_of(
            group[request.is_pooled() ? "mean" : dsp::averaged_quantity(trend).name],
            [](double value) { return !std::isnan(value); });
    };
    if (std::ranges::none_of(groups, has_values)) {
        show_nothing("No values of " + to_qt(trend.label) + " to show.");
        return;
    }
    show_nothing({});
    const bool around = !request.around.empty();
    const bool timed = !request.is_pooled() && !around;
    Plot& plot = timed ? *in_time_ : *level_;
    QString x_title = "Minutes from the event";
    double end_s = 0;
    for (const GroupRows& group : groups) {
        if (timed) {
            draw_periods_of(plot, group, trend);
            end_s = std::max(end_s, std::ranges::max(group["end_s"]));
        } else if (!request.against.empty()) {
            draw_error_bars(plot, group, group.middles("from", "to", 1), source.cohort.empty());
            x_title = averaged_title(*source.find(request.against));
        } else if (!around) {
            x_title = draw_like_periods(plot, group, request.periods);
        } else if (request.mean) {
            draw_response(plot, group, "mean", "low", "high");
            draw_response(*change_, group, "change", "change_low", "change_high");
        } else {
            draw_each_event(plot, group, trend, request.window_s);
        }
    }
    for (Plot* const each : {level_, change_}) {
        each->setAxisVisible(QwtAxis::XBottom, !x_title.isEmpty());
        each->setAxisVisible(QwtAxis::YLeft, true);
        each->setAxisAutoScale(QwtAxis::XBottom);
        if (around) {
            each->add_rule(Qt::Vertical, 0, Ink::Muted);
            each->setAxisScale(QwtAxis::XBottom, -request.window_s / 60, request.window_s / 60);
        } else if (x_title.isEmpty()) {
            each->setAxisScale(QwtAxis::XBottom, -0.5, 0.5);
        }
    }
    if (timed) {
        in_time_->set_start(start);
        in_time_->set_span(0, end_s);
        x_title = in_time_->time_title();
    }
    plot.set_titles(x_title, averaged_title(trend));
    change_->set_titles(x_title, "Change from the mean before");
    change_->add_rule(Qt::Horizontal, 0, Ink::Muted);
    in_time_->setVisible(timed);
    level_->setVisible(!timed);
    change_->setVisible(around && request.mean);
    for (Plot* const each : {&plot, change_}) {
        fit_under_legend(*each);
        each->replot();
    }
}

}  // namespace monro::ui
