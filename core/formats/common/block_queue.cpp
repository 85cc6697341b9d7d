#include "core/formats/common/block_queue.h"

#include "core/formats/common/limits.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace monro::formats {
namespace {

// In samples: pieces this close to each other adjoin.
constexpr double kJoinTolerance = 0.01;

/// How many of `count` samples, the first at 0 s, lie before `time_s`.
std::size_t samples_before(double time_s, double rate_hz, std::size_t count) {
    if (rate_hz <= 0) {
        return time_s > 0 ? count : 0;
    }
    return static_cast<std::size_t>(
        std::clamp(std::ceil(time_s * rate_hz - kJoinTolerance), 0.0, static_cast<double>(count)));
}

}  // namespace

double BlockQueue::Run::time_of(std::size_t position) const {
    return rate_hz > 0 ? start_s + static_cast<double>(erased + position) / rate_hz : start_s;
}

void BlockQueue::push(ChannelId channel, double start_s, double rate_hz,
                      std::span<const float> values) {
    if (values.empty()) {
        return;
    }
    if (!(SampleBlock{channel, start_s, rate_hz, values}.end_s() <= kMaxDurationSeconds)) {
        warnings_->add(fmt::format("samples more than {:.0f} days after the start were left out",
                                   kMaxDurationSeconds / 86400));
        return;
    }
    lanes_.resize(std::max(lanes_.size(), channel + 1));
    std::deque<Run>& runs = lanes_[channel].runs;
    const double end_s = runs.empty() ? 0 : runs.back().time_of(runs.back().values.size());
    const std::size_t overlap = samples_before(end_s - start_s, rate_hz, values.size());
    if (overlap > 0) {
        warnings_->add("overlap",
                       fmt::format("samples at {:.3f} s overlap earlier ones and were left out",
                                   std::max(start_s, 0.0)));
        if (overlap == values.size()) {
            return;
        }
        start_s += static_cast<double>(overlap) / rate_hz;
        values = values.subspan(overlap);
    }
    const bool joins = !runs.empty() && rate_hz > 0 && runs.back().rate_hz == rate_hz &&
                       (start_s - end_s) * rate_hz < kJoinTolerance;
    if (!joins) {
        runs.push_back({.start_s = std::max(start_s, end_s), .rate_hz = rate_hz});
    }
    runs.back().values.insert(runs.back().values.end(), values.begin(), values.end());
}

void BlockQueue::push(Event event) {
    if (event.time_s < 0) {
        event.duration_s = std::max(0.0, event.duration_s + event.time_s);
        event.time_s = 0;
    }
    if (!(event.time_s <= kMaxDurationSeconds) || events_.size() >= kMaxEvents) {
        warnings_->add("events past the limits on time or number were left out");
        return;
    }
    event.duration_s = event.duration_s > 0 ? std::min(event.duration_s, kMaxDurationSeconds) : 0;
    const double time_s = event.time_s;
    events_.emplace(time_s, std::move(event));
}

double BlockQueue::earliest_s() const {
    double earliest = std::numeric_limits<double>::infinity();
    for (const Lane& lane : lanes_) {
        for (const Run& run : lane.runs) {
            if (run.next < run.values.size()) {
                earliest = std::min(earliest, run.time_of(run.next));
                break;
            }
        }
    }
    return earliest;
}

void BlockQueue::release(SampleSink& sink, double until_s) {
    for (double from_s = earliest_s(); from_s < until_s; from_s = earliest_s()) {
        const double to_s = std::min(until_s, from_s + kWindowSeconds);
        send_events(sink, to_s);
        for (ChannelId channel = 0; channel < lanes_.size(); ++channel) {
            send_lane(sink, channel, to_s);
        }
    }
    if (std::isinf(until_s)) {
        send_events(sink, until_s);
    }
    for (Lane& lane : lanes_) {
        if (!lane.runs.empty() && 2 * lane.runs.front().next >= lane.runs.front().values.size()) {
            Run& run = lane.runs.front();
            run.values.erase(run.values.begin(),
                             run.values.begin() + static_cast<std::ptrdiff_t>(run.next));
            run.erased += std::exchange(run.next, 0);
        }
    }
}

void BlockQueue::send_lane(SampleSink& sink, ChannelId channel, double until_s) {
    Lane& lane = lanes_[channel];
    while (!lane.runs.empty()) {
        Run& run = lane.runs.front();
        const double start_s = run.time_of(run.next);
        const std::size_t left = run.values.size() - run.next;
        if (left > 0 && start_s < until_s) {
            const std::size_t count =
                std::max<std::size_t>(1, samples_before(until_s - start_s, run.rate_hz, left));
            if ((start_s - lane.sent_until_s) * run.rate_hz > 0.75) {
                sink.on_gap({channel, lane.sent_until_s, start_s, "not in the file"});
            }
            sink.on_samples({channel, start_s, run.rate_hz, {run.values.data() + run.next, count}});
            run.next += count;
            lane.sent_until_s = run.time_of(run.next);
        }
        if (run.next < run.values.size() || lane.runs.size() == 1) {
            return;
        }
        lane.runs.pop_front();
    }
}

void BlockQueue::send_events(SampleSink& sink, double until_s) {
    while (!events_.empty() && events_.begin()->first < until_s) {
        sink.on_event(events_.begin()->second);
        events_.erase(events_.begin());
    }
}

}  // namespace monro::formats
