#pragma once

#include "core/signal/results.h"

#include <vector>

// The correlation of one window of trend values, and how far it can be trusted.
namespace monro::dsp {

struct CorrelatedPair {
    double x = 0;
    double y = 0;
    /// Levels before this pair cannot be compared with those from it on.
    bool new_level = false;
    /// From the pair before: 1 unless some are missing between them.
    double apart = 1;
    /// The size of ICP's pulse, where x is ABP and y is ICP.
    double pulse = kNoValue;
};

struct Correlation {
    /// Pearson's r, each level's pairs being taken about their own means. NaN unless both vary.
    double r = kNoValue;
    /// The same with every abrupt step taken as a new level, which is `r` where there is none.
    double r_between_steps = kNoValue;
    /// Standard deviations within the levels.
    double spread_x = 0;
    double spread_y = 0;
    /// How many pairs differ from the one before, on the side that changes less often.
    std::size_t changes = 0;

    [[nodiscard]] bool rests_on_steps() const { return !(std::abs(r - r_between_steps) <= 0.3); }
};

/// Keeps its working memory from one window to the next.
class Correlator {
public:
    [[nodiscard]] Correlation correlate(std::span<const CorrelatedPair> pairs);
    /// The 95% interval of the last window's r: Fisher's, for as many independent pairs as
    /// Bartlett's formula finds from the two autocorrelations.
    [[nodiscard]] std::pair<double, double> interval(double r) const;

private:
    /// Fills `steps_`, and returns whether there is one.
    bool find_steps();
    void find_step_between_levels();
    [[nodiscard]] bool is_patients(std::size_t from, std::size_t to) const;

    std::vector<CorrelatedPair> centred_;
    std::vector<CorrelatedPair> between_steps_;
    /// Entry i is about the change from pair i to the next.
    std::vector<double> changes_;
    std::vector<double> wanders_;
    std::vector<double> prominences_;
    std::vector<std::uint8_t> steps_;
};

}  // namespace monro::dsp
