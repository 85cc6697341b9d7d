#include "ui/bedside/drain_tiles.h"

#include "core/signal/text.h"
#include "dsp/evd/drain/drain_status.h"
#include "ui/bedside/numeric_tile.h"
#include "ui/common/qt_text.h"

#include <QHBoxLayout>

#include <algorithm>
#include <array>
#include <utility>

namespace monro::ui {
namespace {

constexpr double kClearlyHigherMmhg = 2;

QString state_word(dsp::DrainState state) {
    constexpr std::array words{"unknown", "open", "closed", "isolated"};
    return words.at(static_cast<std::size_t>(state));
}

/// What needs a second look, as the note of a reading.
Reading drain_caution(const dsp::DrainStatus& drain) {
    if (drain.looks == dsp::DrainState::Isolated) {
        return {0, "check the stopcock"};
    }
    if (drain.is_disputed()) {
        return {0, ("set " + state_word(drain.state()) + ", looks " + state_word(drain.looks))
                       .toStdString()};
    }
    if (drain.clamp && !drain.clamp->settled()) {
        const dsp::ClampReading& clamp = *drain.clamp;
        return {0, !clamp.icp.has_value() && !clamp.icp.status.has(Cause::NoCleanIcp)
                       ? clamp.icp.note
                   : std::isnan(clamp.high) ? "clamped, settling"
                                            : "clamped, settling at " + clamp.heading_text()};
    }
    return {0, drain.state() == dsp::DrainState::Unknown ? "set Open or Closed" : ""};
}

QString plan_text(const dsp::DrainStatus& drain) {
    if (drain.state() == dsp::DrainState::Open && !std::isnan(drain.chamber_mmhg)) {
        return "chamber at " + number_text(drain.chamber_mmhg, 0) + " mmHg";
    }
    return !drain.normally_open   ? "no drainage plan"
           : *drain.normally_open ? "normally open"
                                  : "normally closed";
}

}  // namespace

bool ClampLog::update(const Monitor& monitor, const MonitorStatus& status) {
    const std::pair revision(status.run, status.removed_events);
    bool changed = std::exchange(revision_, revision) != revision;
    if (changed) {
        clamps_.clear();
        events_seen_ = 0;
    }
    for (const Event& event : monitor.events(events_seen_)) {
        ++events_seen_;
        if (dsp::is_clamp(event)) {
            dsp::keep_clamp(clamps_, event);
            changed = true;
        }
    }
    return changed;
}

DrainTiles::DrainTiles(const Monitor& monitor)
    : monitor_(monitor),
      state_(new NumericTile("Drain", "", Ink::Text, "CLOSED")),
      reading_(new NumericTile("Last reading", "mmHg", Ink::Icp, "188")) {
    state_->setWhatsThis("While the drain is clamped, for how long it has been.");
    reading_->setWhatsThis("ICP at the end of the last closing that was long enough to settle.");
    auto* row = new QHBoxLayout(this);
    row->setContentsMargins(0, 0, 0, 0);
    row->setSpacing(4);
    row->addWidget(state_, 1);
    row->addWidget(reading_, 1);
    hide();
}

void DrainTiles::show_last(Reading reading, const std::string& age, double icp_limit) {
    const bool over = std::round(reading.value) > icp_limit;
    if (reading.has_value() && (over || !reading.note.empty())) {
        reading.note = age + (reading.note.empty() ? "" : "; " + reading.note) +
                       (over ? "; over " + QString::number(icp_limit).toStdString() : "");
    }
    reading_->set_ink(over ? Ink::Caution : Ink::Icp);
    reading_->show_reading(reading, 0, to_qt(age));
}

void DrainTiles::refresh(const MonitorStatus& status, const Vitals& vitals, double icp_limit) {
    const Figure figure = monitor_.figure(dsp::kDrainFigure);
    const dsp::DrainStatus drain = status.running ? dsp::drain_in(figure) : dsp::DrainStatus();
    setVisible(vitals.has_drain || drain.normally_open.has_value());
    log_.update(monitor_, status);
    const double clamped_s = drain.clamp ? drain.clamp->end_s - drain.clamp->start_s : kNoValue;
    if (!status.running || figure.readings.empty()) {
        state_->show_reading(
            status.running ? Reading::withheld(figure.note) : Reading::withheld(Cause::Stopped), 0);
    } else if (clamped_s < 3600) {
        const auto seconds = static_cast<int>(clamped_s);
        state_->show_text(QString::asprintf("%d:%02d", seconds / 60, seconds % 60),
                          drain_caution(drain), "clamped, settled");
    } else {
        state_->show_text(state_word(drain.state()).toUpper(), drain_caution(drain),
                          plan_text(drain));
    }
    const std::vector<Event>& clamps = log_.clamps();
    const auto last = std::find_if(clamps.rbegin(), clamps.rend(), [](const Event& clamp) {
        return clamp.kind == dsp::kSettledClamp;
    });
    if (drain.clamp && drain.clamp->settled()) {
        show_last(drain.clamp->icp, "now", icp_limit);
    } else if (last == clamps.rend()) {
        show_last(Reading::withheld(std::string("none has settled")), "", icp_limit);
    } else {
        const double age_s = std::max(0.0, status.now_s - last->time_s - last->duration_s);
        const std::string age =
            age_s < 60 ? "just now" : format_duration(60 * std::floor(age_s / 60)) + " ago";
        std::string caveat = last->text;
        double since = last->value;
        for (auto later = clamps.rbegin(); later != last; ++later) {
            since = std::fmax(since, later->value);
        }
        // ICP is at least what a closing reached, settled or not.
        if (since > last->value + kClearlyHigherMmhg) {
            caveat = "since then " + std::to_string(std::lround(since)) + " or more";
        }
        show_last({last->value, caveat}, age, icp_limit);
    }
}

}  // namespace monro::ui
