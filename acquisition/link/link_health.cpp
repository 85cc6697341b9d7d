#include "acquisition/link/link_health.h"

#include "acquisition/link/link_words.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::acquisition {
namespace {

// The longest handshake, a Philips monitor's, takes about 5 s.
constexpr double kHandshakeSeconds = 8;
// The recording before this one, or a preview, may still be letting go of the port.
constexpr double kHandOverSeconds = 1.2;
constexpr double kLongestReopenSeconds = 30;
constexpr double kReportSeconds = 1;
constexpr double kDamageEventSeconds = 10;

}  // namespace

void LinkHealth::opened(double now_s) {
    first_try_s_ = first_try_s_.value_or(now_s);
    opened_s_ = now_s;
    when_heard_ = status_;
    if (status_.state == LinkState::Connecting) {
        enter(LinkState::Connecting, "waiting for data", now_s);
    }
}

void LinkHealth::failed(const std::string& reason, double now_s) {
    first_try_s_ = first_try_s_.value_or(now_s);
    opened_s_.reset();
    const bool early =
        status_.state == LinkState::Connecting && now_s - *first_try_s_ < kHandOverSeconds;
    // After "unplugged", each further try would only add "missing".
    const bool known = status_.state == LinkState::Lost && now_s - entered_s_ < kHandshakeSeconds;
    enter(early ? LinkState::Connecting : LinkState::Lost, known ? status_.reason : reason, now_s);
}

void LinkHealth::heard_values(bool waves, double now_s) {
    if (status_.state != LinkState::Streaming) {
        status_.reconnections += values_s_ ? 1 : 0;
        // Joining a stream cuts a frame, which is no damage.
        announced_bad_frames_ = std::min(status_.bad_frames, announced_bad_frames_ + 1);
        enter(LinkState::Streaming, "", now_s);
    }
    values_s_ = now_s;
    waves_s_ = waves ? now_s : waves_s_;
    when_heard_.good_frames = status_.good_frames;
    when_heard_.bad_frames = status_.bad_frames;
}

void LinkHealth::check(const Concerns& concerns, double now_s) {
    const std::string& caution = concerns.problem.empty() ? concerns.caution : concerns.problem;
    obstacle_ = concerns.obstacle;
    undecided_ = concerns.undecided;
    if (status_.state != LinkState::Streaming) {
        status_.problem = undecided_;
    }
    const bool due = now_s - reported_s_ >= kReportSeconds;
    if (status_.state == LinkState::Streaming) {
        const bool waves_flowed = *values_s_ - waves_s_ < wave_patience_s_;
        if (now_s - *values_s_ > (waves_flowed ? wave_patience_s_ : numeric_patience_s_)) {
            enter(LinkState::Lost, cause_of_silence(), now_s);
        } else if (due) {
            status_.problem = concerns.problem;
            enter(LinkState::Streaming, caution, now_s);
        }
    } else if (due && opened_s_ && !obstacle_.empty()) {
        enter(now_s - *first_try_s_ > kHandshakeSeconds ? LinkState::Lost : status_.state,
              obstacle_, now_s);
    } else if (due && opened_s_ && now_s - *first_try_s_ > kHandshakeSeconds &&
               (status_.state == LinkState::Connecting ||
                silent_for_s(now_s) >
                    std::min(kind_.timing.reopen_s, kLongestReopenSeconds) - 2 * kReportSeconds)) {
        enter(LinkState::Lost, concerns.caution.empty() ? cause_of_silence() : concerns.caution,
              now_s);
    }
    if (now_s - reported_s_ >= kReportSeconds) {
        reported_s_ = now_s;
        sink_.on_link(status_);
    }
    if (status_.state == LinkState::Streaming &&
        now_s - damage_announced_s_ > kDamageEventSeconds) {
        announce_damage(now_s);
    }
}

void LinkHealth::stopped(double now_s) {
    announce_damage(now_s);
    if (!values_s_) {
        sink_.on_warning(fmt::format("{} delivered nothing: {}", status_.device,
                                     opened_s_ && status_.state == LinkState::Connecting
                                         ? cause_of_silence()
                                         : status_.reason));
    }
    status_.state = LinkState::Stopped;
    status_.reason.clear();
    status_.problem.clear();
    status_.patient_changed = false;
    sink_.on_link(status_);
}

void LinkHealth::announce(const std::string& text, double now_s) {
    sink_.on_event(
        {.time_s = now_s, .kind = event_kind::kLink, .text = status_.device + ": " + text});
}

void LinkHealth::announce_damage(double now_s) {
    const std::uint64_t count =
        status_.bad_frames - std::exchange(announced_bad_frames_, status_.bad_frames);
    if (count > 0) {
        announce(fmt::format("{} damaged frame{}", count, count == 1 ? "" : "s"), now_s);
        damage_announced_s_ = now_s;
    }
}

double LinkHealth::silent_for_s(double now_s) const {
    return now_s - std::max(opened_s_.value_or(now_s), values_s_.value_or(0));
}

double LinkHealth::streaming_for_s(double now_s) const {
    return status_.state == LinkState::Streaming ? now_s - entered_s_ : 0;
}

void LinkHealth::enter(LinkState state, const std::string& reason, double now_s) {
    if (state == status_.state && reason == status_.reason) {
        return;
    }
    if (state == LinkState::Lost) {
        announce(kLinkLostWords + reason, now_s);
    } else if (state == LinkState::Streaming) {
        const char* plain = status_.state == state ? kLinkNormalWords : kLinkStreamingWords;
        announce(reason.empty() ? plain : reason, now_s);
    }
    entered_s_ = state == status_.state ? entered_s_ : now_s;
    status_.state = state;
    status_.reason = reason;
    if (state != LinkState::Streaming) {
        status_.problem = undecided_;
    }
    reported_s_ = now_s;
    sink_.on_link(status_);
}

std::string LinkHealth::cause_of_silence() const {
    if (!obstacle_.empty()) {
        return obstacle_;
    }
    const std::uint64_t good = status_.good_frames - when_heard_.good_frames;
    const std::uint64_t bad = status_.bad_frames - when_heard_.bad_frames;
    if (bad > good) {
        return "unreadable data: " + kind_.remedy;
    }
    return good > 1 ? "it answers but sends no values: check its sensors"
                    : "no data: " + kind_.remedy;
}

}  // namespace monro::acquisition
