#include "ui/review/timeline.h"

#include "core/signal/error.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/review/time_plot.h"

#include <QComboBox>
#include <QGridLayout>
#include <QKeyEvent>
#include <QLabel>
#include <qwt_plot_curve.h>

#include <algorithm>

namespace monro::ui {
namespace {

constexpr int kLanes = 5;
constexpr int kOutlineColumns = 1200;
constexpr double kShortestSpanSeconds = 0.5;

QString with_unit(const std::string& label, const std::string& unit) {
    return to_qt(unit.empty() ? label : label + " (" + unit + ")");
}

QString summary_text(const store::TrendSummary& summary, int decimals) {
    if (summary.share == 0) {
        return {};
    }
    return QString("mean %1 (%2 to %3)\nover %4% of the span shown")
        .arg(number_text(summary.mean, decimals), number_text(summary.min, decimals),
             number_text(summary.max, decimals), number_text(100 * summary.share, 0));
}

}  // namespace

Timeline::Timeline() : position_(make_paragraph({}, Look::Muted)) {
    setObjectName("timeline");
    setFocusPolicy(Qt::StrongFocus);
    auto* grid = new QGridLayout(this);
    grid->setContentsMargins(0, 0, 0, 0);
    grid->setVerticalSpacing(2);
    for (int row = 0; row < kLanes; ++row) {
        const Lane lane{new QComboBox, make_paragraph({}), make_label({}, Look::Muted),
                        new TimePlot};
        lane.choice->setFixedWidth(190);
        lane.choice->setAccessibleName(QString("Plot %1").arg(row + 1));
        lane.readout->setFixedWidth(190);
        lane.summary->setFixedWidth(190);
        lane.plot->on_point = [this](double time_s) { set_cursor(time_s); };
        lane.plot->on_pan = [this](double by_s) { pan(by_s); };
        lane.plot->on_zoom = [this](double factor, double about_s) { zoom(factor, about_s); };
        connect(lane.choice, &QComboBox::activated, this, [this] { set_span(from_s_, to_s_); });
        auto* side = new QVBoxLayout;
        side->addWidget(lane.choice);
        side->addWidget(lane.readout);
        side->addWidget(lane.summary);
        side->addStretch();
        grid->addLayout(side, row, 0);
        grid->addWidget(lane.plot, row, 1);
        grid->setRowStretch(row, 1);
        lanes_.push_back(lane);
    }
    grid->addWidget(position_, kLanes, 0, 1, 2);
    grid->setColumnStretch(1, 1);
}

void Timeline::set_session(store::SessionView* view, store::StoredAnalysis analysis,
                           std::vector<Event> marks) {
    view_ = view;
    analysis_ = std::move(analysis);
    marks_ = std::move(marks);
    if (view_ == nullptr) {
        return;
    }
    for (const Lane& lane : lanes_) {
        const QString chosen = lane.choice->currentText();
        lane.choice->clear();
        for (const ChannelInfo& channel : view_->info().channels) {
            lane.choice->addItem(with_unit("Raw " + channel.name, channel.unit));
        }
        for (const Quantity& trend : analysis_.trends) {
            lane.choice->addItem(with_unit(trend.label, trend.unit), to_qt(trend.name));
        }
        lane.choice->setCurrentText(chosen);
    }
    set_span(from_s_, to_s_);
}

void Timeline::reset() {
    const QComboBox& choices = *lanes_.front().choice;
    std::vector<int> order;
    const auto offer = [&](int index) {
        if (index >= 0 && std::ranges::find(order, index) == order.end()) {
            order.push_back(index);
        }
    };
    for (const Role role : {Role::Icp, Role::Abp, Role::Cbfv}) {
        if (const auto channel = view_->info().primary(role)) {
            offer(static_cast<int>(*channel));
        }
    }
    const bool has_icp = view_->info().primary(Role::Icp).has_value();
    for (const char* name : has_icp ? std::array{"icp", "prx", "cpp", "amp"}
                                    : std::array{"cbfv", "abp", "hr", "cabv_maud"}) {
        offer(choices.findData(name));
    }
    for (int index = 0; index < choices.count(); ++index) {
        offer(index);
    }
    for (std::size_t row = 0; row < lanes_.size(); ++row) {
        lanes_[row].choice->setCurrentIndex(row < order.size() ? order[row] : -1);
    }
    cursor_s_ = view_->end_s() / 2;
    set_span(0, view_->end_s());
}

const Quantity* Timeline::trend_of(const Lane& lane) const {
    const auto index = lane.choice->currentIndex() - std::ssize(view_->info().channels);
    return index >= 0 ? &analysis_.trends.at(static_cast<std::size_t>(index)) : nullptr;
}

void Timeline::set_span(double from_s, double to_s) {
    if (view_ == nullptr) {
        return;
    }
    const double end_s = std::max(view_->end_s(), kShortestSpanSeconds);
    const double span_s = std::clamp(to_s - from_s, kShortestSpanSeconds, end_s);
    from_s_ = std::clamp(from_s, 0.0, end_s - span_s);
    to_s_ = from_s_ + span_s;
    for (const Lane& lane : lanes_) {
        lane.summary->clear();
        lane.plot->clear();
        lane.plot->clear_periods();
        lane.plot->set_span(from_s_, to_s_);
        try {
            draw(lane);
        } catch (const Error& error) {
            lane.plot->set_message(error.what());
        }
    }
    set_cursor(cursor_s_);
}

void Timeline::draw(const Lane& lane) {
    if (lane.choice->currentIndex() < 0) {
        lane.plot->set_message("Choose a wave or a trend");
        return;
    }
    const Quantity* trend = trend_of(lane);
    const auto channel = static_cast<ChannelId>(lane.choice->currentIndex());
    const store::Outline outline =
        trend != nullptr ? view_->trend(analysis_.id, trend->name, from_s_, to_s_, kOutlineColumns)
                         : view_->wave(channel, from_s_, to_s_, kOutlineColumns);
    const Role role = trend != nullptr ? parse_role(trend->name).value_or(Role::None)
                                       : view_->info().channels[channel].role;
    const bool irregular = trend == nullptr && view_->info().channels[channel].rate_hz == 0;
    QwtPlotCurve* curve = lane.plot->add_curve({}, role == Role::None ? Ink::Index : ink_of(role),
                                               irregular ? Stroke::Dots : Stroke::Thin,
                                               outline.times_s, outline.values);
    // Smoothing a dense band of extremes is slow and changes nothing that can be seen.
    curve->setRenderHint(QwtPlotItem::RenderAntialiased, to_s_ - from_s_ <= 60);
    if (trend != nullptr) {
        lane.summary->setText(summary_text(
            view_->summary(analysis_.id, trend->name, from_s_, to_s_), trend->decimals));
    }
    lane.choice->setToolTip(trend != nullptr ? to_qt(trend->explanation).toHtmlEscaped() : "");
    if (std::ranges::all_of(outline.values, [](double value) { return std::isnan(value); })) {
        lane.plot->set_message(
            trend != nullptr ? to_qt(view_->reading_at(analysis_.id, trend->name, to_s_ - 0.1).note)
                             : "no samples");
    }
    for (const Event& mark : marks_) {
        if (!mark.channel || (trend == nullptr && mark.channel == channel)) {
            lane.plot->add_period(mark.time_s, mark.time_s + mark.duration_s,
                                  mark.kind == event_kind::kArtefact ? Ink::Caution : Ink::Accent);
        }
    }
}

QString Timeline::readout(const Lane& lane) const {
    if (lane.choice->currentIndex() < 0) {
        return {};
    }
    if (const Quantity* trend = trend_of(lane)) {
        const Reading reading = view_->reading_at(analysis_.id, trend->name, cursor_s_);
        return number_text(reading.value, trend->decimals) + "  " + to_qt(reading.note);
    }
    const double value =
        view_->sample_at(static_cast<ChannelId>(lane.choice->currentIndex()), cursor_s_);
    return number_text(value, 2) + (std::isnan(value) ? "  no sample" : "");
}

void Timeline::set_cursor(double time_s) {
    if (view_ == nullptr) {
        return;
    }
    cursor_s_ = std::clamp(time_s, from_s_, to_s_);
    for (const Lane& lane : lanes_) {
        try {
            lane.readout->setText(readout(lane));
        } catch (const Error&) {
            lane.readout->setText("cannot be read");
        }
        lane.plot->set_cursor(cursor_s_);
    }
    position_->setText("Time from the start (h:min:s). Values are at the cursor, " +
                       elapsed_text(cursor_s_, 2) +
                       ". Click to place it, drag to pan, scroll to zoom; or use the arrow keys.");
}

void Timeline::zoom(double factor, double about_s) {
    const double limited = std::max(factor, kShortestSpanSeconds / (to_s_ - from_s_));
    set_span(about_s - (about_s - from_s_) * limited, about_s + (to_s_ - about_s) * limited);
}

void Timeline::pan(double by_s) {
    set_span(from_s_ + by_s, to_s_ + by_s);
}

void Timeline::keyPressEvent(QKeyEvent* event) {
    const int key = event->key();
    if (key == Qt::Key_Left || key == Qt::Key_Right) {
        const double step_s = (to_s_ - from_s_) * (key == Qt::Key_Left ? -0.25 : 0.25);
        if (event->modifiers().testFlag(Qt::ShiftModifier)) {
            set_cursor(cursor_s_ + step_s / 25);
        } else {
            pan(step_s);
        }
    } else if (key == Qt::Key_Up || key == Qt::Key_Down) {
        zoom(key == Qt::Key_Up ? 0.5 : 2, cursor_s_);
    } else {
        QWidget::keyPressEvent(event);
    }
}

}  // namespace monro::ui
