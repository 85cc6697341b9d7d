#include "dsp/evd/drain/open_time.h"
#include "dsp/indices/block.h"
#include "dsp/indices/stage_specs.h"
#include "dsp/pipeline/stay_settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace monro::dsp {
namespace {

/// The integral of a pressure beyond a threshold, but for the time with an open drain.
struct Dose {
    double mmhg_h = 0;
    double valid_s = 0;
    double beyond_s = 0;
    /// Of the blocks that have added to it.
    Status caveats;
    /// From coughs or flushes, whose few seconds do not put hours in doubt.
    double doubted_mmhg_h = 0;

    [[nodiscard]] Reading reading() const {
        return Reading::of(
            mmhg_h, doubted_mmhg_h > 0.1 * mmhg_h ? caveats | Cause::LowConfidence : caveats);
    }

    Reading add(double excess_mmhg, const Status& status) {
        if (status.has(Cause::DrainOpen)) {
            caveats |= excess_mmhg > 0 ? Cause::LowerBound : Status();
            return valid_s > 0 ? reading() : Reading::withheld(Cause::DrainOpen);
        }
        if (!std::isnan(excess_mmhg)) {
            valid_s += kBlockSeconds;
        }
        if (excess_mmhg > 0) {
            beyond_s += kBlockSeconds;
            mmhg_h += excess_mmhg * kBlockSeconds / 3600;
            if (status == Cause::LowConfidence) {
                doubted_mmhg_h += excess_mmhg * kBlockSeconds / 3600;
            } else {
                caveats |= status;
            }
        }
        return valid_s > 0 ? reading() : Reading::withheld(status);
    }
    void report(Figure& figure, const std::string& name, const char* side, double length_s,
                std::size_t nth = 0) const {
        const Reading none = Reading::withheld(Cause::NoValidData);
        figure.readings[numbered(name + "_dose", nth)] = valid_s > 0 ? reading() : none;
        figure.readings[numbered(name + side, nth)] =
            valid_s > 0 ? Reading{100 * beyond_s / valid_s} : none;
        figure.readings[numbered(name + "_valid", nth)].value =
            100 * valid_s / std::max({length_s, valid_s, 1.0});
    }
};

/// Counts episodes of one-minute ICP at or above each level that last at least each duration.
class EpisodeMap {
public:
    void add_block(double icp) {
        if (!std::isnan(icp)) {
            sum_ += icp;
            ++valid_;
        }
        if (++blocks_ < 6) {
            return;
        }
        const double mean = valid_ >= 3 ? sum_ / valid_ : kNoValue;
        sum_ = 0;
        blocks_ = valid_ = 0;
        for (std::size_t level = 0; level < kLevels; ++level) {
            run_[level] = mean >= level_mmhg(level) ? run_[level] + 1 : 0;
            const auto reached = std::ranges::find(kMinutes, run_[level]);
            if (reached != kMinutes.end()) {
                ++episodes_[level][static_cast<std::size_t>(reached - kMinutes.begin())];
            }
        }
    }

    [[nodiscard]] Figure figure(double time_s) const {
        Figure map{.name = "intensity_duration", .time_s = time_s};
        for (std::size_t level = 0; level < kLevels; ++level) {
            for (std::size_t i = 0; i < kMinutes.size(); ++i) {
                map.curves["icp_mmhg"].push_back(level_mmhg(level));
                map.curves["minutes"].push_back(kMinutes[i]);
                map.curves["episodes"].push_back(episodes_[level][i]);
            }
        }
        return map;
    }

private:
    static constexpr std::size_t kLevels = 31;
    static constexpr std::array kMinutes{5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360};
    static double level_mmhg(std::size_t level) { return 10 + static_cast<double>(level); }

    std::array<int, kLevels> run_{};
    std::array<std::array<int, kMinutes.size()>, kLevels> episodes_{};
    double sum_ = 0;
    int blocks_ = 0;
    int valid_ = 0;
};

/// A role whose level under a threshold makes a dose.
struct OxygenDose {
    Role role;
    const char* setting;
    Quantity trend;
};

std::array<OxygenDose, 2> oxygen_doses() {
    return {
        {{Role::Pbto2,
          kPbto2TargetSetting,
          {"pbto2_dose", "PbtO2 dose", "mmHg h", "PbtO2 below its threshold, summed so far.", 1}},
         {Role::Rso2,
          kRso2TargetSetting,
          {"rso2_dose", "rSO2 dose", "% h", "rSO2 below its threshold, summed so far.", 1}}}};
}

std::vector<Quantity> oxygen_dose_trends(const RecordingInfo& info) {
    std::vector<Quantity> trends;
    for (const OxygenDose& dose : oxygen_doses()) {
        std::ranges::move(numbered_trends(info, dose.role, {dose.trend}, 0),
                          std::back_inserter(trends));
    }
    return trends;
}

class BurdenStage final : public Stage {
public:
    explicit BurdenStage(Context& context)
        : context_(context),
          icp_(context.trend("icp")),
          cpp_(context.trend("cpp")),
          icp_dose_trend_(context.trend("icp_dose")),
          cpp_dose_trend_(context.trend("cpp_dose")),
          plateau_(context.trend("plateau")),
          level_(context.number("plateau.level_mmhg")),
          rise_(context.number("plateau.rise_mmhg")),
          shortest_s_(60 * context.number("plateau.shortest_min")) {
        for (const OxygenDose& dose : oxygen_doses()) {
            for (const std::size_t nth : places_with(context, dose.trend.name)) {
                oxygen_.push_back({dose.role, nth, context.trend(trend_name(dose.role, nth)),
                                   context.trend(numbered(dose.trend.name, nth)),
                                   context.number(dose.setting)});
            }
        }
    }

    void on_block(TrendRow& row) override {
        // Made anew after a failure, it has missed what went before.
        if (before_.empty() && row.time_s > kBlockSeconds) {
            icp_dose_.caveats = cpp_dose_.caveats = Cause::LowerBound;
            for (Oxygen& oxygen : oxygen_) {
                oxygen.dose.caveats = Cause::LowerBound;
            }
        }
        for (Oxygen& oxygen : oxygen_) {
            const Reading& level = row.readings[oxygen.level];
            row.readings[oxygen.out] =
                oxygen.dose.add(oxygen.threshold - level.value, level.status.negated());
        }
        start_s_ = std::min(start_s_, row.time_s - kBlockSeconds);
        const Reading& icp = row.readings[icp_];
        const Reading& cpp = row.readings[cpp_];
        row.readings[icp_dose_trend_] =
            icp_dose_.add(icp.value - context_.number(kIcpTargetSetting), icp.status);
        row.readings[cpp_dose_trend_] =
            cpp_dose_.add(context_.number(kCppTargetSetting) - cpp.value, cpp.status.negated());
        map_.add_block(while_measured(icp).value);
        follow_plateau(row.time_s, icp.value);
        row.readings[plateau_] = Reading::derived(is_plateau() ? 1 : 0, {&icp});
    }

    void finish(double end_s) override {
        close_wave();
        Figure burden{.name = "burden", .time_s = end_s};
        const double length_s = end_s - start_s_ + context_.cut_s;
        icp_dose_.report(burden, "icp", "_above", length_s);
        cpp_dose_.report(burden, "cpp", "_below", length_s);
        for (const Oxygen& oxygen : oxygen_) {
            oxygen.dose.report(burden, trend_name(oxygen.role, 0), "_below", length_s, oxygen.nth);
        }
        burden.readings["plateau_waves"].value = icp_dose_.valid_s > 0 ? waves_ : kNoValue;
        context_.sink().on_figure(burden);
        context_.sink().on_figure(map_.figure(end_s));
    }

private:
    struct Oxygen {
        Role role;
        std::size_t nth;
        /// Columns.
        std::size_t level, out;
        double threshold;
        Dose dose;
    };
    /// A run of blocks above the level.
    struct Wave {
        double from_s;
        double to_s;
        double baseline;
        double peak;
    };

    [[nodiscard]] bool is_plateau() const {
        return wave_ && wave_->to_s - wave_->from_s >= shortest_s_ &&
               wave_->peak - wave_->baseline >= rise_;
    }

    void follow_plateau(double end_s, double icp) {
        if (icp > level_) {
            if (!wave_) {
                double baseline = icp;
                for (const double earlier : before_) {
                    baseline = std::fmin(baseline, earlier);
                }
                wave_ = {end_s - kBlockSeconds, end_s, baseline, icp};
            }
            wave_->to_s = end_s;
            wave_->peak = std::max(wave_->peak, icp);
        } else if (wave_ && end_s - wave_->to_s > 30) {
            // A dip or a gap of up to 30 s does not end a wave.
            close_wave();
        }
        before_.push_front(icp);
        before_.resize(std::min<std::size_t>(before_.size(), 90));
    }

    void close_wave() {
        if (is_plateau()) {
            ++waves_;
            context_.sink().on_finding(
                {wave_->from_s, wave_->to_s - wave_->from_s, event_kind::kPlateauWave,
                 fmt::format("from {:.0f} to {:.0f} mmHg", wave_->baseline, wave_->peak),
                 wave_->peak, context_.info().primary(Role::Icp)});
        }
        wave_.reset();
    }

    Context& context_;
    std::size_t icp_, cpp_, icp_dose_trend_, cpp_dose_trend_, plateau_;
    double level_, rise_, shortest_s_;
    /// Below 0 where earlier rows were recalled.
    double start_s_ = 0;
    Dose icp_dose_;
    Dose cpp_dose_;
    std::vector<Oxygen> oxygen_;
    EpisodeMap map_;
    /// The last 15 min of ICP.
    std::deque<double> before_;
    std::optional<Wave> wave_;
    int waves_ = 0;
};

}  // namespace

StageSpec burden_stage() {
    return {
        .trends = {{"icp_dose", "ICP dose", "mmHg h", "ICP above its threshold, summed so far.", 1},
                   {"cpp_dose", "CPP dose", "mmHg h", "CPP below its threshold, summed so far.", 1},
                   {"plateau", "Plateau wave", "", "1 once a rise has lasted as a plateau wave.",
                    0}},
        .settings = {{kIcpTargetSetting, "22", 5, 60, "ICP dose threshold", "mmHg",
                      "ICP above this adds to the dose."},
                     {kCppTargetSetting, "60", 20, 100, "CPP dose threshold", "mmHg",
                      "CPP below this adds to the dose."},
                     {kPbto2TargetSetting, "20", 5, 50, "PbtO2 dose threshold", "mmHg",
                      "PbtO2 below this adds to its dose."},
                     {kRso2TargetSetting, "50", 20, 90, "rSO2 dose threshold", "%",
                      "rSO2 below this adds to its dose."},
                     {"plateau.level_mmhg", "40", 15, 80, "Plateau level", "mmHg",
                      "A plateau wave stays above this."},
                     {"plateau.rise_mmhg", "15", 0, 60, "Plateau rise", "mmHg",
                      "Its least height above the lowest ICP of the 15 min before."},
                     {"plateau.shortest_min", "5", 1, 60, "Plateau duration", "min",
                      "Its least duration."}},
        .make = make_stage<BurdenStage>,
        .name = "Doses and plateau waves",
        .trends_for = oxygen_dose_trends,
        .memory_s = std::numeric_limits<double>::infinity()};
}

}  // namespace monro::dsp
