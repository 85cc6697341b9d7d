#include "dsp/evd/drain/clamp_tracker.h"

namespace monro::dsp {

void ClampTracker::begin(double time_s, bool pulseless) {
    // Staff may press the button well before they turn the stopcock.
    const bool turned_later =
        running_ && pulseless_ && !pulseless && time_s > edge_s_ + kClosingSeconds / 2;
    pulseless_ = pulseless && (pulseless_ || !running_);
    if (turned_later || (!running_ && time_s >= edge_s_)) {
        running_ = true;
        edge_s_ = time_s;
    }
}

std::optional<ClampReading> ClampTracker::end(double time_s) {
    if (!running_) {
        return std::nullopt;
    }
    // A button that was pressed by mistake, or a closing that late news shows to have been none.
    constexpr double shortest_s = 5;
    const auto reading = time_s - edge_s_ < shortest_s ? std::nullopt : std::optional(read(time_s));
    running_ = false;
    edge_s_ = std::max(edge_s_, time_s);
    return reading;
}

ClampReading ClampTracker::so_far(double now_s) {
    if (shown_.start_s != edge_s_ || now_s >= shown_.end_s + 5) {
        shown_ = read(now_s);
    }
    ClampReading reading = shown_;
    reading.end_s = now_s;
    return reading;
}

ClampReading ClampTracker::read(double end_s) const {
    if (pulseless_ && end_s - edge_s_ > kClosingSeconds) {
        return {edge_s_, end_s, Reading::withheld(Cause::PulseLost)};
    }
    ClampReading reading = read_clamp(*levels_, edge_s_, end_s);
    if (overruled_s_ > edge_s_) {
        reading.icp.qualify(Cause::Overruled);
    }
    if (clipped_s_ > std::max(edge_s_, end_s - kReadingSeconds)) {
        reading.icp.qualify(Cause::LowerBound);
        reading.heading = reading.high = kNoValue;
    }
    return reading;
}

}  // namespace monro::dsp
