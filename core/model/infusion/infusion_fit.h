#pragma once

#include "core/signal/reader.h"
#include "core/signal/results.h"

#include <limits>
#include <string>

namespace monro::model {

struct Infusion {
    double ml_per_min = 0;
    double start_s = 0;
    double stop_s = std::numeric_limits<double>::infinity();
};

/// With its 95% interval. The value is NaN where the data do not determine it.
struct Estimate {
    double value = kNoValue;
    double low = kNoValue;
    double high = kNoValue;
};

/// In mmHg, mL and minutes.
struct InfusionFit {
    Estimate rout;
    Estimate elastance;
    Estimate pvi;
    Estimate p0;
    Estimate baseline;
    /// The RMS difference between the fit and the 10 s means.
    double residual = 0;
    /// What the data could not tell; empty if nothing.
    std::string note;
};

/// Fits Marmarou's model to the 10 s means of ICP, from 10 min before the start to 20 min after
/// the stop. Throws Error where there is too little ICP or it does not rise.
[[nodiscard]] InfusionFit fit_infusion(Reader& reader, ChannelId icp, const Infusion& infusion,
                                       const Progress& progress = {});

}  // namespace monro::model
