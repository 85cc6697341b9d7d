#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

namespace monro::dsp {

struct TransferBand {
    std::string_view name;
    double low_hz = 0;
    double high_hz = 0;
    /// mmHg^2 and (cm/s)^2.
    double abp_power = 0;
    double cbfv_power = 0;
    /// Squared.
    double coherence = 0;
    /// cm/s/mmHg, %/mmHg and degrees; NaN where no bin is coherent.
    double gain = 0;
    double gain_percent = 0;
    double phase_deg = 0;
};

struct TransferFunction {
    int windows = 0;
    std::array<TransferBand, 3> bands;
    /// The squared coherence under which a bin is left out of the bands' gain and phase.
    double critical_coherence = 0;
    /// For each bin of the bands, coherent or not, in the bands' units.
    std::vector<double> frequency_hz, coherence, gain, phase_deg;
};

/// Transfer function analysis from ABP to CBFV by the CARNet recommendations (Claassen 2016).
/// Throws Error for missing samples, a flat signal or fewer than three windows.
[[nodiscard]] TransferFunction analyse_transfer(std::span<const float> abp,
                                                std::span<const float> cbfv, double rate_hz);

}  // namespace monro::dsp
