#pragma once

#include "core/signal/overruling.h"
#include "dsp/stage/context.h"

namespace monro::dsp {

/// Puts a recording's own marks into Signal::artefacts, and moves what a person has overruled from
/// there to Signal::overruled. Detection still reports what it found, and each ruling is a finding
/// too.
class Overruler {
public:
    explicit Overruler(Context& context) : context_(&context) {}

    void hear(const Event& event);
    /// After any mark has been added.
    void apply(double now_s);
    /// Whether a fault that ends this second is overruled.
    [[nodiscard]] bool covers(const Signal& signal, Artefact reason, double now_s) const;

private:
    void settle_marks();

    Context* context_;
    /// Of what detection finds.
    std::vector<Overruling> rulings_;
    /// The recent marks of people, devices and files, and their rulings.
    std::vector<Event> marks_;
};

/// Whether a fault of the kind that is `wanted` was marked or found there. One that was found still
/// counts once it is overruled, or its edges would be found again under another name.
[[nodiscard]] bool has_had_fault(const Signal& signal, double from_s, double to_s,
                                 bool (*wanted)(Artefact));

/// Signal::overruling for the beats that begin in a span, which reach beyond it.
[[nodiscard]] inline Status overruling_of_beats(const Signal& signal, double from_s, double to_s) {
    constexpr double longest_beat_s = 2;
    return signal.overruling(from_s - longest_beat_s, to_s + longest_beat_s);
}

/// A second that holds an impossible sample stays out, with this margin, whatever is overruled.
inline constexpr double kImpossibleMarginSeconds = 1;
[[nodiscard]] inline bool is_impossible(const RoleSpec& role, float value) {
    return value < role.least || value > role.most;
}

}  // namespace monro::dsp
