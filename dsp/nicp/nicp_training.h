#pragma once

#include "core/signal/reader.h"
#include "core/signal/settings.h"
#include "dsp/nicp/nicp_model.h"

#include <vector>

namespace monro::dsp {

/// The 15 s that end at time_s.
struct NicpWindow {
    double time_s = 0;
    /// NaN where they are withheld.
    PpgFeatures features{};
    /// Measured; NaN where it is withheld or only a bound.
    double icp = kNoValue;
    Reading estimate;
    bool held_out = false;
};

/// A window for every 10 s, with estimates if the settings hold a model. Throws Error without PPG.
[[nodiscard]] std::vector<NicpWindow> read_nicp_windows(Reader& reader, const Settings& settings,
                                                        const Progress& progress = {});

/// Estimates against the reference, in mmHg. NaN for under three windows.
struct NicpAgreement {
    int windows = 0;
    double r = kNoValue;
    double r_squared = kNoValue;
    double rmse = kNoValue;
    double bias = kNoValue;
    /// Bland-Altman limits are the bias plus and minus this.
    double limits = kNoValue;
    /// Of always predicting one value.
    double constant_rmse = kNoValue;

    [[nodiscard]] bool beats_constant() const { return rmse < 0.9 * constant_rmse; }
};

/// Over the windows that have both values. The constant is their own mean unless it is given.
[[nodiscard]] NicpAgreement agreement_of(std::span<const NicpWindow> windows,
                                         double constant_icp = kNoValue);

enum class NicpSplit : std::uint8_t {
    /// Holds out the third and eighth tenths, and drops the windows that overlap them.
    Blocks,
    /// Holds out every fifth window, so a fifth of each step. Its neighbours overlap it, which
    /// flatters the result.
    Paper,
};

struct NicpTraining {
    NicpModel model;
    /// Those that were fitted or held out, each with its prediction, in range or not.
    std::vector<NicpWindow> windows;
    int outliers = 0;
    NicpAgreement held_out;
};

/// Partial least squares on standardised features. The windows are in time order. Throws Error for
/// too few, or an ICP that does not vary.
[[nodiscard]] NicpTraining train_nicp(std::vector<NicpWindow> windows, int components,
                                      NicpSplit split);

}  // namespace monro::dsp
