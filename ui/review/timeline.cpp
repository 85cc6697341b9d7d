#include "ui/review/timeline.h"

#include "core/signal/text.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/plot/picture.h"
#include "ui/plot/time_plot.h"

#include <QBoxLayout>
#include <QLabel>
#include <QPainter>
#include <QResizeEvent>
#include <QTimer>
#include <qwt_scale_draw.h>

#include <algorithm>

namespace monro::ui {
namespace {

/// The names of the signals worth showing, best first.
std::vector<std::string> first_choices(const RecordingInfo& info) {
    std::vector<std::string> names;
    for (const Role role : {Role::Icp, Role::Abp, Role::Cbfv}) {
        if (const auto channel = info.primary(role)) {
            names.push_back(dsp::raw_wave_name(*channel));
        }
    }
    const auto add_if = [&](std::initializer_list<Role> roles, const char* name) {
        if (std::ranges::all_of(roles, [&](Role role) { return info.primary(role).has_value(); })) {
            names.emplace_back(name);
        }
    };
    add_if({Role::Icp}, "icp");
    add_if({Role::Icp, Role::Abp}, "prx");
    add_if({Role::Icp, Role::Abp}, "cpp");
    for (const char* name : {"amp", "p2p1", "rap"}) {
        add_if({Role::Icp}, name);
    }
    add_if({Role::Cbfv}, "cbfv");
    add_if({Role::Abp}, "abp");
    add_if({Role::Cbfv, Role::Abp}, "mxa");
    for (ChannelId channel = 0; channel < info.channels.size(); ++channel) {
        if (std::ranges::find(names, dsp::raw_wave_name(channel)) == names.end()) {
            names.push_back(dsp::raw_wave_name(channel));
        }
    }
    names.emplace_back("hr");
    return names;
}

}  // namespace

Timeline::Timeline()
    : overview_(new TimePlot),
      position_(make_label({})),
      details_(make_paragraph({}, Look::Muted)) {
    setObjectName("timeline");
    setAccessibleName("Waves and trends");
    setFocusPolicy(Qt::StrongFocus);
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(6, 0, 0, 0);
    column->setSpacing(0);
    while (std::ssize(lanes_) < kMostLanes) {
        add_lane();
    }
    overview_->setFixedHeight(48);
    overview_->setProperty(kLeftOutOfPictures, true);
    overview_->axisScaleDraw(QwtAxis::YLeft)->enableComponent(QwtAbstractScaleDraw::Labels, false);
    overview_->axisScaleDraw(QwtAxis::YLeft)->enableComponent(QwtAbstractScaleDraw::Ticks, false);
    overview_->on_point = [this](double time_s) {
        const double half_s = scene_.span.length_s() / 2;
        scene_.cursor_s = time_s;
        set_span(time_s - half_s, time_s + half_s);
    };
    QLabel* whole = make_label("The whole recording", Look::Muted);
    whole->setFixedWidth(lanes_.front()->choice().maximumWidth());
    auto* strip = new QHBoxLayout;
    strip->addWidget(whole);
    strip->addWidget(overview_, 1);
    column->addLayout(strip);
    position_->setObjectName("position");
    details_->setObjectName("details");
    details_->setAlignment(Qt::AlignTop);
    details_->setFixedHeight(2 * details_->fontMetrics().lineSpacing() + 2);
    for (QLabel* line : {position_, details_}) {
        line->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
        column->addWidget(line);
    }
    lanes_.front()->plot().canvas()->installEventFilter(this);
    set_lane_count(lane_count_);
}

void Timeline::add_lane() {
    const std::size_t index = lanes_.size();
    Lane* lane = lanes_.emplace_back(new Lane(scene_));
    lane->choice().setAccessibleName(QString("Plot %1").arg(index + 1));
    lane->choice().setObjectName(lane->choice().accessibleName());
    lane->plot().on_point = [this, index](double time_s) {
        activate(index);
        setFocus();
        set_cursor(time_s);
    };
    lane->plot().on_pan = [this](double by_s) { set_span(from_s() + by_s, to_s() + by_s); };
    lane->plot().on_zoom = [this](double factor, double about_s) { zoom(factor, about_s); };
    lane->plot().on_select = [this](double from_s, double to_s) { select(from_s, to_s); };
    connect(&lane->choice(), &QComboBox::activated, this, [this, index] {
        activate(index);
        redraw();
    });
    static_cast<QVBoxLayout*>(layout())->addWidget(lane, 1);
}

std::span<Lane* const> Timeline::shown_lanes() const {
    return std::span(lanes_).first(static_cast<std::size_t>(lane_count_));
}

void Timeline::set_lane_count(int count) {
    lane_count_ = std::clamp(count, 1, kMostLanes);
    for (int index = 0; Lane * lane : lanes_) {
        lane->setVisible(++index <= lane_count_);
        lane->plot().show_time_labels(index == lane_count_);
        // The lowest plot also holds the labels.
        static_cast<QVBoxLayout*>(layout())->setStretchFactor(
            lane, 100 + (index == lane_count_ ? 3 * lane_count_ : 0));
    }
    activate(std::min(active_, shown_lanes().size() - 1));
    redraw();
}

void Timeline::show_signal(const std::string& name) {
    const bool shown = std::ranges::any_of(shown_lanes(), [&](const Lane* lane) {
        return lane->choice().currentData() == to_qt(name);
    });
    if (!shown && shown_lanes().back()->choice().choose(name)) {
        redraw();
    }
}

void Timeline::activate(std::size_t lane) {
    active_ = lane;
    update();
}

void Timeline::set_session(const store::SessionView* view, store::StoredAnalysis analysis,
                           std::vector<Event> marks) {
    ++changes_;
    scene_.view = view;
    scene_.analysis = std::move(analysis);
    scene_.other.reset();
    scene_.marks = std::move(marks);
    if (view == nullptr) {
        return;
    }
    SignalChoice& second = lanes_[1]->choice();
    const bool was_corrected = second.findData(dsp::kCorrectedIcpName) >= 0;
    const std::vector<dsp::SessionSignal> offered = dsp::signals_of(*view, scene_.analysis);
    for (Lane* lane : lanes_) {
        lane->choice().offer(offered);
    }
    if (!was_corrected && second.findData(dsp::kCorrectedIcpName) >= 0) {
        for (std::size_t lane = lanes_.size() - 1; lane > 1; --lane) {
            lanes_[lane]->choice().setCurrentIndex(lanes_[lane - 1]->choice().currentIndex());
        }
        second.choose(dsp::kCorrectedIcpName);
    }
    redraw_all();
}

void Timeline::compare_with(std::optional<store::StoredAnalysis> other) {
    scene_.other = std::move(other);
    redraw();
}

TimelineSheet Timeline::blank_sheet() const {
    TimelineSheet sheet{changes_, scene_.analysis, scene_.other, scene_.span, scene_.cursor_s};
    for (const Lane* lane : shown_lanes()) {
        sheet.lanes.push_back(lane->blank_sheet());
    }
    return sheet;
}

void Timeline::follow(TimelineSheet sheet, const std::optional<store::Outline>& overview,
                      std::vector<Event> marks) {
    scene_.marks = std::move(marks);
    draw_overview(overview);
    draw(std::move(sheet));
}

void Timeline::reset(const PlotChoice& kept) {
    std::size_t filled = 0;
    for (const std::string& name : first_choices(scene_.view->info())) {
        if (filled < lanes_.size() && lanes_[filled]->choice().choose(name)) {
            ++filled;
        }
    }
    const std::size_t named = std::min(kept.names.size(), lanes_.size());
    for (std::size_t lane = 0; lane < named; ++lane) {
        lanes_[lane]->choice().choose(kept.names[lane]);
    }
    scene_.axes = kept.axes;
    selection_ = {};
    scene_.cursor_s = scene_.view->end_s() / 2;
    scene_.span = {0, scene_.view->end_s()};
    active_ = 0;
    set_lane_count(named > 0 ? static_cast<int>(named) : std::min(static_cast<int>(filled), 5));
}

std::vector<Quantity> Timeline::shown_quantities() const {
    std::vector<Quantity> quantities;
    for (const Lane* lane : shown_lanes()) {
        if (const dsp::SessionSignal* signal = lane->choice().chosen()) {
            quantities.push_back(signal->quantity);
        }
    }
    return quantities;
}

PlotChoice Timeline::plot_choice() const {
    PlotChoice choice{{}, scene_.axes};
    std::ranges::transform(shown_quantities(), std::back_inserter(choice.names), &Quantity::name);
    return choice;
}

void Timeline::set_axes(AxisRanges axes) {
    scene_.axes = std::move(axes);
    redraw();
}

void Timeline::set_clock(const Clock& clock) {
    scene_.clock = clock;
    for (Lane* lane : lanes_) {
        lane->plot().set_start(clock.start());
    }
    overview_->set_start(clock.start());
    redraw_all();
}

void Timeline::set_drag_selects(bool selects) {
    drag_selects_ = selects;
    for (Lane* lane : lanes_) {
        lane->plot().set_drag_selects(selects);
    }
    set_cursor(cursor_s());
}

void Timeline::redraw_all() {
    if (scene_.view != nullptr) {
        draw_overview(read_overview(*scene_.view));
        redraw();
    }
}

void Timeline::draw_overview(const std::optional<store::Outline>& overview) {
    overview_->clear();
    overview_->set_span(0, std::max(end_s(), kShortestSpanSeconds));
    if (overview) {
        overview_->add_outline({}, Ink::IcpRaw, *overview);
    } else {
        overview_->set_message("cannot be read");
    }
}

void Timeline::set_span(double from_s, double to_s) {
    if (scene_.view != nullptr) {
        TimelineSheet sheet = blank_sheet();
        sheet.span = {from_s, to_s};
        sheet.read(*scene_.view);
        draw(std::move(sheet));
    }
}

void Timeline::draw(TimelineSheet sheet) {
    scene_.span = sheet.span;
    scene_.cursor_s = sheet.cursor_s;
    for (std::size_t i = 0; i < sheet.lanes.size(); ++i) {
        lanes_[i]->draw(std::move(sheet.lanes[i]), i == 0);
    }
    overview_->set_selection(from_s(), scene_.span.length_s() < end_s() ? to_s() : from_s());
    overview_->replot();
    set_cursor(cursor_s());
}

QString Timeline::position_text() const {
    const Clock& clock = scene_.clock;
    const QString elapsed = elapsed_text(cursor_s(), 2);
    const QString text =
        "Cursor " + (clock.dated()
                         ? clock.text(cursor_s(), "d MMM yyyy hh:mm:ss.zzz") + " (+" + elapsed + ")"
                         : elapsed);
    if (!has_selection()) {
        return text + (drag_selects_ ? "     Drag across a plot to select"
                                     : "     Drag to pan, or press Select and then drag");
    }
    const double length_s = selection_.length_s();
    return text + "     Selected " +
           (clock.dated()
                ? clock.span_text(selection_.from_s, selection_.to_s)
                : elapsed_text(selection_.from_s, 2) + " to " + elapsed_text(selection_.to_s, 2)) +
           " (" +
           (length_s < 60 ? number_text(length_s, 2) + " s" : to_qt(format_duration(length_s))) +
           ")";
}

void Timeline::set_cursor(double time_s) {
    if (scene_.view == nullptr) {
        return;
    }
    ++changes_;
    scene_.cursor_s = std::clamp(time_s, from_s(), to_s());
    for (Lane* lane : shown_lanes()) {
        lane->plot().set_selection(selection_.from_s, selection_.to_s);
        lane->show_cursor();
    }
    position_->setText(position_text());
    details_->setText(lanes_[active_]->details());
    details_->setToolTip("<p>" + details_->text().toHtmlEscaped());
}

void Timeline::go_to(double time_s) {
    if (time_s < from_s() || time_s > to_s()) {
        overview_->on_point(time_s);
    }
    set_cursor(time_s);
}

void Timeline::select(double from_s, double to_s) {
    if (scene_.view != nullptr) {
        selection_ = {std::clamp(std::min(from_s, to_s), 0.0, end_s()),
                      std::clamp(std::max(from_s, to_s), 0.0, end_s())};
        set_cursor(cursor_s());
    }
}

void Timeline::zoom(double factor, double about_s) {
    const double limited = std::max(factor, kShortestSpanSeconds / scene_.span.length_s());
    set_span(about_s - (about_s - from_s()) * limited, about_s + (to_s() - about_s) * limited);
}

void Timeline::paintEvent(QPaintEvent* /*event*/) {
    const QRect lane = lanes_[active_]->geometry();
    QPainter(this).fillRect(0, lane.top(), 3, lane.height() - 6,
                            colour(hasFocus() ? Ink::Accent : Ink::Border));
}

bool Timeline::eventFilter(QObject* /*watched*/, QEvent* event) {
    // The outlines and the ticks suit one width. The few pixels that a longer label takes do not
    // matter.
    const int width = lanes_.front()->plot().canvas()->width();
    if (event->type() == QEvent::Resize && std::abs(width - fitted_width_) > fitted_width_ / 20) {
        fitted_width_ = width;
        QTimer::singleShot(0, this, [this] { redraw_all(); });
    }
    return false;
}

}  // namespace monro::ui
