#pragma once

#include <array>
#include <span>
#include <string_view>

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
};

/// Transfer function analysis from ABP to CBFV by the CARNet recommendations (Claassen 2016).
/// Throws Error for missing samples, a flat signal or fewer than three windows.
[[nodiscard]] TransferFunction analyse_transfer(std::span<const float> abp,
                                                std::span<const float> cbfv, double rate_hz);

}  // namespace monro::dsp
