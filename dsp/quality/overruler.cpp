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
    const auto ruling = Overruling::from(event);
    if (ruling && event.channel.value_or(0) < context_->info().channels.size()) {
        context_->sink().on_finding(event);
    }
    if (ruling && ruling->reason != Artefact::Marked) {
        rulings_.push_back(*ruling);
    } else if (ruling || event.kind == event_kind::kArtefact) {
        marks_.push_back(event);
        for (Signal& signal : context_->all_signals()) {
            if (!ruling && event.channel.value_or(signal.channel) == signal.channel) {
                signal.artefacts.add(event.time_s, event.time_s + event.duration_s);
            }
        }
        settle_marks();
    }
}

/// Signal::artefacts joins marks that overlap, so those that stand are put back.
void Overruler::settle_marks() {
    const std::vector<Overruling> rulings = Overruling::among(marks_);
    if (rulings.empty()) {
        return;
    }
    for (Signal& signal : context_->all_signals()) {
        for (const Overruling& ruling : rulings) {
            if (ruling.mark && ruling.channel.value_or(signal.channel) == signal.channel) {
                signal.artefacts.take(ruling.from_s, ruling.to_s, Artefact::Marked);
                for (const Event& part :
                     parts_of_mark(*ruling.mark, false, signal.channel, {&ruling, 1}).overruled) {
                    signal.overruled.add(part.time_s, part.time_s + part.duration_s);
                }
            }
        }
        for (const Event& part : standing_marks(marks_, signal.channel)) {
            signal.artefacts.add(part.time_s, part.time_s + part.duration_s);
        }
    }
}

void Overruler::apply(double now_s) {
    std::erase_if(marks_, [&](const Event& mark) {
        return mark.time_s + mark.duration_s < now_s - 2 * kHistorySeconds;
    });
    const double oldest_s = now_s - kRulingKeptSeconds;
    std::erase_if(rulings_, [&](const Overruling& ruling) { return ruling.to_s < oldest_s; });
    for (const Overruling& ruling : rulings_) {
        for (Signal& signal : context_->all_signals()) {
            if (ruling.channel.value_or(signal.channel) != signal.channel) {
                continue;
            }
            for (const Marks::Span& span :
                 signal.artefacts.take(ruling.from_s, ruling.to_s, ruling.reason)) {
                signal.overruled.add(span.from_s, span.to_s, span.reason);
                mark_impossible_seconds(signal, std::max(span.from_s, oldest_s),
                                        std::min(span.to_s, now_s));
            }
        }
    }
}

bool has_had_fault(const Signal& signal, double from_s, double to_s, bool (*wanted)(Artefact)) {
    const auto was_found = [&](Artefact reason) {
        return reason != Artefact::Marked && wanted(reason);
    };
    return std::ranges::any_of(signal.artefacts.within(from_s, to_s), wanted,
                               &Marks::Span::reason) ||
           std::ranges::any_of(signal.overruled.within(from_s, to_s), was_found,
                               &Marks::Span::reason);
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
