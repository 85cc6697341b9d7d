#include "core/model/infusion/infusion_fit.h"

#include <Eigen/LU>
#include <unsupported/Eigen/LevenbergMarquardt>

#include <algorithm>
#include <cmath>
#include <map>

namespace monro::model {
namespace {

constexpr double kBaselineSeconds = 600;
constexpr double kRecoverySeconds = 1200;
constexpr double kLongestInfusionSeconds = 6 * 3600;
constexpr int kFewestInfusedBlocks = 12;
constexpr double kLeastRise = 1;
// An estimate whose interval reaches past this factor is withheld; past the next, it is doubted.
constexpr double kUndeterminedFactor = 3;
constexpr double kDoubtfulFactor = 1.3;

// Logarithms keep the first three positive. Headroom is the baseline less p0.
enum Unknown : int { LogRout, LogElastance, LogHeadroom, Baseline, Unknowns };

struct MeanPressure {
    double time_s = 0;
    double icp = 0;
    double samples = 0;
};

class BlockMeans final : public SampleSink {
public:
    BlockMeans(ChannelId channel, const Infusion& infusion)
        : channel_(channel),
          start_s_(infusion.start_s),
          end_s_(std::min(infusion.stop_s + kRecoverySeconds, start_s_ + kLongestInfusionSeconds)) {
    }

    void on_samples(const SampleBlock& block) override {
        for (std::size_t i = 0; block.channel == channel_ && i < block.values.size(); ++i) {
            const double time_s = block.time_of(i);
            if (std::isfinite(block.values[i]) && time_s >= start_s_ - kBaselineSeconds &&
                time_s < end_s_) {
                MeanPressure& mean = means_[std::floor((time_s - start_s_) / kBlockSeconds)];
                ++mean.samples;
                mean.time_s += (time_s - mean.time_s) / mean.samples;
                mean.icp += (block.values[i] - mean.icp) / mean.samples;
            }
        }
    }

    [[nodiscard]] std::vector<MeanPressure> means() const {
        std::vector<MeanPressure> all;
        all.reserve(means_.size());
        for (const auto& [block, mean] : means_) {
            all.push_back(mean);
        }
        return all;
    }

private:
    ChannelId channel_;
    double start_s_;
    double end_s_;
    std::map<double, MeanPressure> means_;
};

/// The differences between Marmarou's curve and the means, as Eigen's optimiser takes them.
struct Misfit : Eigen::DenseFunctor<double> {
    Misfit(std::vector<MeanPressure> measured, const Infusion& given)
        : DenseFunctor(Unknowns, static_cast<int>(measured.size())),
          means(std::move(measured)),
          infusion(given) {}

    int operator()(const Eigen::VectorXd& unknowns, Eigen::VectorXd& differences) const {
        const double rout = std::exp(unknowns[LogRout]);
        const double elastance = std::exp(unknowns[LogElastance]);
        const double headroom = std::exp(unknowns[LogHeadroom]);
        // Under a constant inflow, the pressure above p0 follows a logistic curve.
        const auto after = [&](double from, double inflow, double seconds) {
            const double plateau = rout * inflow;
            return plateau / (1 + (plateau / from - 1) *
                                      std::exp(-elastance * inflow * std::max(0.0, seconds) / 60));
        };
        for (int i = 0; i < values(); ++i) {
            const MeanPressure& mean = means[static_cast<std::size_t>(i)];
            const double raised = after(headroom, headroom / rout + infusion.ml_per_min,
                                        std::min(mean.time_s, infusion.stop_s) - infusion.start_s);
            differences[i] = after(raised, headroom / rout, mean.time_s - infusion.stop_s) -
                             headroom + unknowns[Baseline] - mean.icp;
        }
        return 0;
    }

    int df(const Eigen::VectorXd& unknowns, Eigen::MatrixXd& jacobian) const {
        constexpr double shift = 1e-6;
        Eigen::VectorXd here(values());
        Eigen::VectorXd there(values());
        (*this)(unknowns, here);
        for (int column = 0; column < Unknowns; ++column) {
            Eigen::VectorXd moved = unknowns;
            moved[column] += shift;
            (*this)(moved, there);
            jacobian.col(column) = (there - here) / shift;
        }
        return 0;
    }

    std::vector<MeanPressure> means;
    Infusion infusion;
};

Eigen::VectorXd best_fit(Misfit& misfit) {
    const Infusion& infusion = misfit.infusion;
    double baseline = 0;
    double before = 0;
    double highest = -HUGE_VAL;
    int infused = 0;
    for (const MeanPressure& mean : misfit.means) {
        if (mean.time_s < infusion.start_s || before == 0) {
            baseline += (mean.icp - baseline) / ++before;
        } else if (mean.time_s < infusion.stop_s) {
            highest = std::max(highest, mean.icp);
            ++infused;
        }
    }
    if (infused < kFewestInfusedBlocks) {
        throw Error("under 2 min of ICP during the infusion; check --start and --stop");
    }
    if (highest < baseline + kLeastRise) {
        throw Error("ICP does not rise during the infusion; check --start");
    }

    Eigen::VectorXd best;
    Eigen::VectorXd differences(misfit.values());
    double least = HUGE_VAL;
    for (const double elastance : {0.05, 0.15, 0.5}) {
        Eigen::VectorXd unknowns = Eigen::Vector4d(
            std::log((highest - baseline) / infusion.ml_per_min), std::log(elastance), 2, baseline);
        Eigen::LevenbergMarquardt<Misfit>(misfit).minimize(unknowns);
        misfit(unknowns, differences);
        if (differences.squaredNorm() < least) {
            least = differences.squaredNorm();
            best = unknowns;
        }
    }
    if (best.size() == 0) {
        throw Error("no infusion curve fits this ICP");
    }
    return best;
}

Estimate from_logarithm(double logarithm, double half_interval) {
    return {half_interval < std::log(kUndeterminedFactor) ? std::exp(logarithm) : kNoValue,
            std::exp(logarithm - half_interval), std::exp(logarithm + half_interval)};
}

}  // namespace

InfusionFit fit_infusion(Reader& reader, ChannelId icp, const Infusion& infusion,
                         const Progress& progress) {
    BlockMeans blocks(icp, infusion);
    read_all(reader, blocks, progress);
    Misfit misfit(blocks.means(), infusion);
    const Eigen::VectorXd best = best_fit(misfit);

    const int count = misfit.values();
    Eigen::VectorXd differences(count);
    Eigen::MatrixXd jacobian(count, Eigen::Index{Unknowns});
    misfit(best, differences);
    misfit.df(best, jacobian);
    // Slow waves correlate neighbouring means, which then count for less than their number.
    const double squares = differences.squaredNorm() + 1e-12;
    const double correlation = std::clamp(
        differences.head(count - 1).dot(differences.tail(count - 1)) / squares, 0.0, 0.98);
    const double variance = squares / (count - Unknowns) * (1 + correlation) / (1 - correlation);
    const Eigen::Matrix4d information = jacobian.transpose().lazyProduct(jacobian);
    const Eigen::Vector4d half = 1.96 * (variance * information.inverse().diagonal()).cwiseSqrt();

    InfusionFit fit;
    fit.rout = from_logarithm(best[LogRout], half[LogRout]);
    fit.elastance = from_logarithm(best[LogElastance], half[LogElastance]);
    fit.pvi = from_logarithm(std::log(std::log(10.0)) - best[LogElastance], half[LogElastance]);
    const Estimate headroom = from_logarithm(best[LogHeadroom], half[LogHeadroom]);
    const double baseline = best[Baseline];
    fit.p0 = {baseline - headroom.value, baseline - headroom.high, baseline - headroom.low};
    fit.baseline = {baseline, baseline - half[Baseline], baseline + half[Baseline]};
    fit.residual = std::sqrt(squares / count);
    if (!(half[LogRout] < std::log(kDoubtfulFactor))) {
        fit.note = "no clear plateau: the data cannot separate Rout from elastance";
    } else if (!(half[LogElastance] < std::log(kDoubtfulFactor))) {
        fit.note = "the data cannot separate elastance from p0";
    }
    return fit;
}

}  // namespace monro::model
