#include "acquisition/link/device_clock.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace monro::acquisition {
namespace {

constexpr double kFirstHoldSeconds = 0.5;
constexpr double kLateHoldSeconds = 0.9;
constexpr double kLongestHoldSeconds = 2.2;
constexpr double kDeadBandSeconds = 0.001;
constexpr double kLargestStepSamples = 0.4;
constexpr double kFastestSlew = 0.005;
// Samples that would be placed this far ahead of their arrival are not slewed back.
constexpr double kFarAheadSeconds = 0.75;
constexpr double kRateWindowSeconds = 3;
constexpr double kPauseSeconds = 1.8;

}  // namespace

DeviceClock::DeviceClock(const Timing& timing)
    : late_s_(timing.late_s), fit_(0.6 * timing.late_s, timing.steady ? 30 : 2) {}

void DeviceClock::observe(double device_s, double arrival_s) {
    check_rate({device_s, arrival_s});
    if (!fit_.empty() && arrival_s - fit_.host_s(device_s) <= late_s_) {
        held_.clear();
        fit_.add(device_s, arrival_s);
        return;
    }
    held_.push_back({device_s, arrival_s});
    if (arrival_s - held_.front().arrival_s >=
        (fit_.empty() ? kFirstHoldSeconds : kLateHoldSeconds)) {
        found_loss_ = !fit_.empty();
        refit_to_held();
    }
}

bool DeviceClock::undecided(double now_s) const {
    return !held_.empty() && now_s - held_.front().arrival_s < kLongestHoldSeconds;
}

void DeviceClock::refit_to_held() {
    fit_.restart();
    for (const Arrival& arrival : std::exchange(held_, {})) {
        fit_.add(arrival.device_s, arrival.arrival_s);
    }
    anchored_ = false;
}

void DeviceClock::restart() {
    fit_.restart();
    held_.clear();
    window_start_.reset();
}

DeviceClock::Step DeviceClock::prepare(const Batch& batch) {
    if (fit_.empty()) {
        refit_to_held();
    }
    held_.clear();
    Step step = std::exchange(found_loss_, false) ? Step::Forward : Step::None;
    const double fitted_s = fit_.host_s(batch.start_s);
    anchor_host_s_ = std::exchange(anchored_, true)
                         ? host_s(batch.start_s)
                         : std::max(fitted_s, placed_until_s_.value_or(fitted_s));
    anchor_device_s_ = batch.start_s;
    if (anchor_host_s_ - fitted_s > kFarAheadSeconds) {
        anchor_host_s_ = fitted_s;
        step = Step::Back;
    }
    const double scale = std::abs(fit_.slope()) <= DriftFit::kCrystalDrift ? 1 : 1 + fit_.slope();
    if (scale == 1 || std::abs(scale - scale_) > DriftFit::kCrystalDrift / 2) {
        scale_ = scale;
    }
    steer(batch);
    placed_until_s_ = host_s(batch.end_s);
    return step;
}

void DeviceClock::steer(const Batch& batch) {
    // One step between two blocks of a channel, however the channels are spread over batches.
    const double since_s = std::abs(batch.end_s - steered_s_);
    if (since_s < batch.longest_block_s / 2) {
        return;
    }
    steered_s_ = batch.end_s;
    const double error_s = fit_.host_s(batch.start_s) - anchor_host_s_;
    const double largest_s =
        std::min(kLargestStepSamples / batch.highest_rate_hz, kFastestSlew * since_s);
    if (steering_ || std::abs(error_s) > kDeadBandSeconds) {
        anchor_host_s_ += std::clamp(error_s, -largest_s, largest_s);
        steering_ = std::abs(error_s) > largest_s;
    }
}

void DeviceClock::check_rate(const Arrival& arrival) {
    if (arrival.arrival_s - std::exchange(last_arrival_s_, arrival.arrival_s) > kPauseSeconds ||
        !window_start_) {
        window_start_ = arrival;
        last_excess_s_ = 0;
    }
    const double host_span_s = arrival.arrival_s - window_start_->arrival_s;
    if (host_span_s < kRateWindowSeconds) {
        return;
    }
    const double device_span_s = arrival.device_s - window_start_->device_s;
    const bool wrong = std::abs(device_span_s - host_span_s) >
                       std::max(late_s_, DriftFit::kLargestDrift * host_span_s);
    const double excess_s = wrong ? device_span_s - host_span_s : 0;
    // A stall makes one window short and the next long; a wrong rate errs the same way twice.
    const bool twice = excess_s * std::exchange(last_excess_s_, excess_s) > 0;
    wrong_rate_ =
        wrong && (twice || wrong_rate_) ? std::optional(device_span_s / host_span_s) : std::nullopt;
    window_start_ = arrival;
}

}  // namespace monro::acquisition
