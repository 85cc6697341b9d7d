#include "core/model/infusion/amplitude_line.h"

namespace monro::model {

AmplitudeLine fit_amplitude_line(std::span<const double> icp, std::span<const double> amplitude) {
    constexpr double least_variance = 4;
    double count = 0;
    double mean_icp = 0;
    double mean_amplitude = 0;
    double squares = 0;
    double products = 0;
    for (std::size_t i = 0; i < icp.size() && i < amplitude.size(); ++i) {
        if (std::isfinite(icp[i] + amplitude[i])) {
            const double surprise = icp[i] - mean_icp;
            mean_icp += surprise / ++count;
            mean_amplitude += (amplitude[i] - mean_amplitude) / count;
            squares += surprise * (icp[i] - mean_icp);
            products += surprise * (amplitude[i] - mean_amplitude);
        }
    }
    if (!(squares > least_variance * count)) {
        return {};
    }
    return {products / squares, mean_amplitude - products / squares * mean_icp};
}

}  // namespace monro::model
