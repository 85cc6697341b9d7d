#pragma once

#include "core/signal/results.h"

#include <deque>
#include <vector>

namespace monro::dsp {

/// Spans of time that cannot be trusted, each with its reason. They may overlap and be added late.
class Marks {
public:
    struct Span {
        double from_s = 0;
        double to_s = 0;
        Artefact reason = Artefact::Marked;
    };

    /// Joins the span to a recent one that it touches and that has the same reason.
    void add(double from_s, double to_s, Artefact reason = Artefact::Marked);
    [[nodiscard]] bool overlaps(double from_s, double to_s) const;
    /// The spans that overlap, cut to the interval, in order of their ends.
    [[nodiscard]] std::vector<Span> within(double from_s, double to_s) const;
    /// Removes what one reason marks of the interval, and returns it.
    std::vector<Span> take(double from_s, double to_s, Artefact reason);
    void forget_before(double time_s);

private:
    std::deque<Span> spans_;  // in order of to_s
};

}  // namespace monro::dsp
