#include "dsp/quality/overruler.h"

#include <algorithm>

namespace monro::dsp {
namespace {

/// Longer than any mark reaches back, and shorter than a trace does.
constexpr double kRulingKeptSeconds = 60;

/// A flush or a disconnection may be the name under which impossible samples were left out.
void mark_impossible_seconds(Signal& signal, double from_s, double to_s) {
    const auto impossible = [&](float value) { return is_impossible(signal.role(), value); };
    for (auto second = std::llround(std::floor(from_s)); static_cast<double>(second) < to_s;
         ++second) {
        const auto start_s = static_cast<double>(second);
        if (std::ranges::any_of(signal.raw.between(start_s, start_s + 1), impossible)) {
            signal.artefacts.add(start_s - kImpossibleMarginSeconds,
                                 start_s + 1 + kImpossibleMarginSeconds, Artefact::Impossible);
        }
    }
}

}  // namespace

void Overruler::hear(const Event& event) {
    if (const auto ruling = Overruling::from(event)) {
        rulings_.push_back(*ruling);
    }
}

void Overruler::apply(double now_s) {
    const double oldest_s = now_s - kRulingKeptSeconds;
    std::erase_if(rulings_, [&](const Overruling& ruling) { return ruling.to_s < oldest_s; });
    for (const Overruling& ruling : rulings_) {
        for (Signal& signal : context_->all_signals()) {
            if (ruling.channel.value_or(signal.channel) != signal.channel) {
                continue;
            }
            for (const Marks::Span& span :
                 signal.artefacts.take(ruling.from_s, ruling.to_s, ruling.reason)) {
                signal.overruled.add(span.from_s, span.to_s);
                if (ruling.reason != Artefact::Marked) {
                    mark_impossible_seconds(signal, std::max(span.from_s, oldest_s),
                                            std::min(span.to_s, now_s));
                }
            }
        }
    }
}

bool Overruler::covers(const Signal& signal, Artefact reason, double now_s) const {
    const auto impossible = [&](float value) { return is_impossible(signal.role(), value); };
    const auto holds = [&](const Overruling& ruling) {
        return ruling.reason == reason &&
               ruling.channel.value_or(signal.channel) == signal.channel &&
               ruling.from_s <= now_s - 1 && ruling.to_s >= now_s;
    };
    return std::ranges::any_of(rulings_, holds) &&
           std::ranges::none_of(signal.raw.between(now_s - 1, now_s), impossible);
}

}  // namespace monro::dsp
