#include "dsp/stage/marks.h"

#include <algorithm>

namespace monro::dsp {

void Marks::add(double from_s, double to_s, Artefact reason) {
    if (to_s <= from_s) {
        return;
    }
    constexpr double touching_s = 1e-6;
    auto other = std::ranges::lower_bound(spans_, from_s - touching_s, {}, &Span::to_s);
    while (other != spans_.end()) {
        if (other->reason == reason && other->from_s <= to_s + touching_s) {
            from_s = std::min(from_s, other->from_s);
            to_s = std::max(to_s, other->to_s);
            other = spans_.erase(other);
        } else {
            ++other;
        }
    }
    spans_.insert(std::ranges::upper_bound(spans_, to_s, {}, &Span::to_s), {from_s, to_s, reason});
}

bool Marks::overlaps(double from_s, double to_s) const {
    for (auto span = spans_.rbegin(); span != spans_.rend() && span->to_s > from_s; ++span) {
        if (span->from_s < to_s) {
            return true;
        }
    }
    return false;
}

std::vector<Marks::Span> Marks::within(double from_s, double to_s) const {
    std::vector<Span> found;
    for (auto span = spans_.rbegin(); span != spans_.rend() && span->to_s > from_s; ++span) {
        if (span->from_s < to_s) {
            found.push_back(
                {std::max(span->from_s, from_s), std::min(span->to_s, to_s), span->reason});
        }
    }
    std::ranges::reverse(found);
    return found;
}

std::vector<Marks::Span> Marks::take(double from_s, double to_s, Artefact reason) {
    const auto is_hit = [&](const Span& span) {
        return span.reason == reason && span.from_s < to_s && span.to_s > from_s;
    };
    std::vector<Span> taken;
    std::ranges::copy_if(spans_, std::back_inserter(taken), is_hit);
    std::erase_if(spans_, is_hit);
    for (Span& span : taken) {
        add(span.from_s, from_s, reason);
        add(to_s, span.to_s, reason);
        span = {std::max(span.from_s, from_s), std::min(span.to_s, to_s), reason};
    }
    return taken;
}

void Marks::forget_before(double time_s) {
    while (!spans_.empty() && spans_.front().to_s < time_s) {
        spans_.pop_front();
    }
}

}  // namespace monro::dsp
