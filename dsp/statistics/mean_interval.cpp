#include "dsp/statistics/mean_interval.h"

#include <boost/math/distributions/students_t.hpp>

namespace monro::dsp {
namespace {

void set_interval(MeanInterval& result, double error, double freedom) {
    if (error > 1e-12 * std::abs(result.mean)) {
        const double half = error * quantile(boost::math::students_t(freedom), 0.975);
        result.low = result.mean - half;
        result.high = result.mean + half;
    }
}

}  // namespace

MeanInterval mean_interval(std::span<const double> values) {
    MeanInterval result;
    double mean = 0;
    double squares = 0;
    for (const double value : values) {
        if (!std::isnan(value)) {
            const double off = value - mean;
            mean += off / static_cast<double>(++result.count);
            squares += off * (value - mean);
            result.mean = mean;
        }
    }
    if (const auto count = static_cast<double>(result.count); count > 1) {
        result.sd = std::sqrt(squares / (count - 1));
        set_interval(result, result.sd / std::sqrt(count), count - 1);
    }
    return result;
}

MeanInterval clustered_mean(std::span<const ValueCluster> clusters) {
    ValueCluster all;
    double squared_counts = 0;
    for (const ValueCluster& cluster : clusters) {
        all = {all.count + cluster.count, all.sum + cluster.sum, all.squares + cluster.squares};
        squared_counts += cluster.count * cluster.count;
    }
    MeanInterval result{.count = clusters.size(), .mean = all.sum / all.count};
    if (all.count > 1) {
        result.sd = std::sqrt(std::max(0.0, all.squares - all.sum * result.mean) / (all.count - 1));
    }
    const double effective = all.count * all.count / squared_counts;
    if (clusters.size() >= 3 && effective >= 2) {
        double squares = 0;
        for (const ValueCluster& cluster : clusters) {
            squares +=
                std::pow((all.sum - cluster.sum) / (all.count - cluster.count) - result.mean, 2);
        }
        const auto count = static_cast<double>(clusters.size());
        set_interval(result, std::sqrt(squares * (count - 1) / count), effective - 1);
    }
    return result;
}

}  // namespace monro::dsp
