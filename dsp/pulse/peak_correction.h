#pragma once

#include "core/signal/event.h"
#include "core/signal/peak_event.h"
#include "core/signal/results.h"

#include <array>

namespace monro::dsp {

/// NaN where there is none.
struct PeakMarks {
    /// From the foot.
    std::array<double, 3> latency_ms{kNoValue, kNoValue, kNoValue};
    double p2p1 = kNoValue;
    /// Placed on another pulse, for a whole span.
    bool shared = false;

    /// Those of a figure "mean_pulse".
    [[nodiscard]] static PeakMarks of(const Figure& pulse);
    /// Moves a mark along that figure's curve, no further than the other marks. Beyond the curve,
    /// near its baseline or at NaN, the mark is taken off.
    void move(std::size_t peak, double to_ms, const Figure& pulse);
    /// That figure with these marks in place of its own, whose readings it keeps under "auto_".
    /// Shared marks add the reading "shared".
    [[nodiscard]] Figure drawn_on(Figure pulse) const;
};

/// Takes back what PeakMarks::drawn_on did.
[[nodiscard]] Figure with_automatic_marks(Figure pulse);

struct PeakCorrection {
    double end_s = 0;
    PeakMarks corrected;
    PeakMarks automatic;
    /// Of the pulse that was corrected, from its foot.
    double height_mmhg = kNoValue;
    /// That pulse over its height, at even steps from its foot; empty if it was not stored.
    std::vector<double> shape;
    /// For shared marks: the span, which stands in place of `end_s`.
    double from_s = 0;
    double to_s = 0;

    /// For the block of a figure "mean_pulse" that has its automatic marks.
    [[nodiscard]] static PeakCorrection of(const Figure& pulse, const PeakMarks& corrected);
    /// Nothing for an event of another kind.
    [[nodiscard]] static std::optional<PeakCorrection> from(const Event& event);
    [[nodiscard]] Event event() const;
    /// Whether it is for the block that ends then: the one whose end is nearest, wherever an
    /// analysis began, or any whose middle lies in the span.
    [[nodiscard]] bool reaches(double block_end_s) const;
    /// Its marks on a pulse for which it holds. Shared ones give that pulse's own P2/P1.
    [[nodiscard]] PeakMarks marks_on(const Figure& pulse) const;
};

/// The one that holds for a figure "mean_pulse", or null: that of its own block, or else that of a
/// span whose pulse is most like it. None holds for a pulse of another height or shape, as under a
/// new drain profile. Nobody has seen a span's other pulses, so its marks pass over those whose
/// automatic P2/P1 is noisy, or has a profile that does not fit.
[[nodiscard]] const PeakCorrection* correction_for(const Figure& pulse,
                                                   std::span<const PeakCorrection> corrections);

}  // namespace monro::dsp
