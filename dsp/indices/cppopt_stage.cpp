#include "core/signal/error.h"
#include "dsp/indices/block.h"
#include "dsp/indices/reactivity_curve.h"
#include "dsp/indices/stage_specs.h"

#include <algorithm>
#include <ranges>
#include <utility>

namespace monro::dsp {
namespace {

// The longest window, its smoothing, and the longest window of the index.
constexpr double kOptimumMemorySeconds = (24 + 2 + 1) * 3600;
constexpr int kUnbrokenMinutes = 20;

/// A weighted mean; NaN while it is empty.
struct WeightedMean {
    double sum = 0;
    double weight = 0;

    void add(double value, double its_weight) {
        if (!std::isnan(value)) {
            sum += its_weight * value;
            weight += its_weight;
        }
    }
    [[nodiscard]] double value() const { return weight > 0 ? sum / weight : kNoValue; }
};

/// The exponentially weighted mean of one estimate a minute, over two hours.
class SmoothedEstimate {
public:
    Reading add(double estimate, double alpha, double hold_min, Cause reason) {
        newest_first_.push_front(estimate);
        newest_first_.resize(std::min<std::size_t>(newest_first_.size(), 120));
        age_min_ = std::isnan(estimate) ? age_min_ + 1 : 0;
        WeightedMean mean;
        double weight = 1;
        for (const double value : newest_first_) {
            mean.add(value, weight);
            weight *= 1 - alpha;
        }
        if (age_min_ > hold_min || mean.weight <= 0) {
            return Reading::withheld(reason);
        }
        return Reading::of(mean.value(), age_min_ > 0 ? Cause::EarlierFit : Status());
    }

private:
    std::deque<double> newest_first_;
    double age_min_ = 0;
};

/// What is fitted against what, and the names of its trends and settings.
struct OptimumKind {
    const char* pressure;
    const char* index;
    std::array<const char*, 3> trends;
    const char* window_setting;
    const char* longest_setting;
    const char* min_bin_setting;
    const char* limit_setting;
    bool rests_on_icp;
};

constexpr OptimumKind kOptimalCpp{"cpp",
                                  "prx",
                                  {"cppopt", "cpp_lower", "cpp_upper"},
                                  "prx.window_blocks",
                                  "cppopt.longest_min",
                                  "cppopt.min_bin_percent",
                                  "cppopt.prx_limit",
                                  true};
constexpr OptimumKind kOptimalMap{"abp",
                                  "cox",
                                  {"mapopt", "map_lower", "map_upper"},
                                  "cox.window_blocks",
                                  "mapopt.longest_min",
                                  "mapopt.min_bin_percent",
                                  "mapopt.cox_limit",
                                  false};

/// Its names are CPPopt's. For MAPopt, read ABP for CPP and COx for PRx.
class OptimumStage final : public Stage {
public:
    OptimumStage(Context& context, const OptimumKind& kind)
        : context_(context),
          rests_on_icp_(kind.rests_on_icp),
          cpp_(context.trend(kind.pressure)),
          prx_(context.trend(kind.index)),
          trends_{context.trend(kind.trends[0]), context.trend(kind.trends[1]),
                  context.trend(kind.trends[2])},
          cpp_blocks_(static_cast<std::size_t>(context.number(kind.window_setting))),
          shortest_(static_cast<std::size_t>(std::min(context.number("cppopt.shortest_min"),
                                                      context.number(kind.longest_setting)))),
          longest_(static_cast<std::size_t>(context.number(kind.longest_setting))),
          rules_{context.number(kind.min_bin_setting) / 100, context.number("cppopt.min_prx_span"),
                 context.number("cppopt.min_r_squared"), context.number("cppopt.min_significance"),
                 static_cast<double>(cpp_blocks_) * kBlockSeconds / 60},
          min_accepted_(context.number("cppopt.min_accepted_percent") / 100),
          prx_limit_(context.number(kind.limit_setting)),
          alpha_(context.number("cppopt.alpha")),
          hold_min_(context.number("cppopt.hold_min")) {
        if (context.number("cppopt.shortest_min") > context.number("cppopt.longest_min")) {
            throw Error("setting cppopt.shortest_min is above cppopt.longest_min");
        }
    }

    void on_event(const Event& event) override {
        if (event.kind == kTimeSkipped) {
            const auto skipped = std::min(static_cast<std::size_t>(event.value / 60), longest_);
            minutes_.insert(minutes_.begin(), skipped, {event.time_s, kNoValue, kNoValue});
            minutes_.resize(std::min(minutes_.size(), longest_));
            smoothed_ = {};
            caveats_ =
                skipped == longest_ ? CaveatWindow(60 * static_cast<double>(longest_)) : caveats_;
        }
    }

    void on_block(TrendRow& row) override {
        const Reading& prx = row.readings[prx_];
        const bool open = is_troubled(row.time_s);
        // One step gives a PRx near 1 or -1 at a CPP of its own, which would bend the curve.
        const bool counts =
            prx.has_value() && (!prx.status.has(Cause::OneStep) || context_.keep_artefacts());
        caveats_.add(row.time_s, counts ? prx.status : Status());
        recent_cpp_.push_front(open ? kNoValue : row.readings[cpp_].value);
        recent_cpp_.resize(std::min(recent_cpp_.size(), cpp_blocks_));
        const bool new_minute = ++blocks_ % 6 == 0;
        if (new_minute) {
            add_minute(row.time_s, counts ? prx.value : kNoValue);
            estimate();
        }
        for (std::size_t i = 0; i < trends_.size(); ++i) {
            const bool blocked = !prx.has_value() && !prx.status.has(Cause::Collecting);
            shown_[i] =
                blocked && (open || prx.status.has(Cause::Failed) || !latest_[i].has_value())
                    ? prx
                    : latest_[i];
            row.readings[trends_[i]] = shown_[i];
        }
        if (context_.live_figures() && (!std::exchange(has_sent_, true) || new_minute)) {
            send_figure(row.time_s);
        }
    }

    void finish(double end_s) override { send_figure(end_s); }

private:
    struct Minute {
        double end_s;
        double cpp;
        double z;
    };

    [[nodiscard]] bool is_troubled(double end_s) const {
        return rests_on_icp_ && !icp_trouble_in_block(context_, end_s).empty();
    }

    void add_minute(double end_s, double prx) {
        WeightedMean cpp;
        for (const double value : recent_cpp_) {
            cpp.add(value, 1);
        }
        minutes_.push_front({end_s, cpp.value(), std::atanh(std::clamp(prx, -0.99, 0.99))});
        minutes_.resize(std::min(minutes_.size(), longest_));
        // An open drain is detected late.
        if (minutes_.size() > 1 && is_troubled(minutes_[1].end_s)) {
            minutes_[1].z = kNoValue;
        }
    }

    void estimate() {
        ReactivityBins bins;
        std::array<WeightedMean, 3> means;
        int tried = 0;
        int accepted = 0;
        curve_ = {};
        for (std::size_t length = 1; length <= minutes_.size(); ++length) {
            const Minute& minute = minutes_[length - 1];
            if (!std::isnan(minute.cpp + minute.z)) {
                bins.add(minute.cpp, minute.z);
            }
            if (length < shortest_ || (length - shortest_) % 10 != 0 ||
                2 * bins.count() < static_cast<int>(length)) {
                continue;
            }
            ++tried;
            ReactivityCurve curve = bins.fit(rules_);
            const bool good = !std::isnan(curve.optimum);
            if (good) {
                ++accepted;
                means[0].add(curve.optimum, curve.r_squared);
                means[1].add(curve.crossing(prx_limit_, -1), curve.r_squared);
                means[2].add(curve.crossing(prx_limit_, 1), curve.r_squared);
            }
            if (std::isnan(curve_.optimum) || (good && curve.r_squared > curve_.r_squared)) {
                curve_ = std::move(curve);
            }
        }
        if (accepted < min_accepted_ * tried) {
            means = {};
        }
        for (std::size_t i = 0; i < means.size(); ++i) {
            const Cause reason = i == 0 ? Cause::NoClearOptimum : Cause::LimitNotReached;
            latest_[i] = smoothed_[i].add(means[i].value(), alpha_, hold_min_, reason);
            // Over hours, only a caveat that held for a tenth of the time is worth a mention.
            latest_[i].qualify(caveats_.caveats(6 * static_cast<double>(minutes_.size())));
        }
        if (!latest_[0].has_value() && tried == 0) {
            const double lacking =
                std::max(static_cast<double>(shortest_) - static_cast<double>(minutes_.size()),
                         static_cast<double>(shortest_) / 2 - bins.count());
            // As with a drain that is mostly open, no window may ever be half full. After so long,
            // only unbroken data are counted down.
            const bool patchy =
                minutes_.size() >= std::min(2 * shortest_, longest_) &&
                (lacking <= 0 || std::ranges::any_of(minutes_ | std::views::take(kUnbrokenMinutes),
                                                     [](const Minute& minute) {
                                                         return std::isnan(minute.cpp + minute.z);
                                                     }));
            latest_[0] =
                Reading::withheld(patchy ? Status(Cause::NoValidData)
                                         : Status::collecting(60 * std::max(1.0, lacking)));
        }
        if (!latest_[0].has_value()) {
            latest_[1] = latest_[2] = latest_[0];
        }
    }

    void send_figure(double time_s) {
        if (!rests_on_icp_) {
            return;
        }
        Figure figure{.name = "cppopt", .time_s = time_s, .note = shown_[0].note};
        figure.readings = {{"cppopt", shown_[0]},
                           {"lower", shown_[1]},
                           {"upper", shown_[2]},
                           {"prx_limit", {prx_limit_, {}}}};
        figure.curves = {{"cpp", curve_.cpp}, {"prx", curve_.prx}};
        if (shown_[0].has_value() && !std::isnan(curve_.optimum)) {
            for (int step = 0; step <= 40; ++step) {
                const double cpp = std::lerp(curve_.cpp.front(), curve_.cpp.back(), step / 40.0);
                figure.curves["fit_cpp"].push_back(cpp);
                figure.curves["fit_prx"].push_back(curve_.prx_at(cpp));
            }
        }
        context_.sink().on_figure(figure);
    }

    Context& context_;
    bool rests_on_icp_;
    std::size_t cpp_;
    std::size_t prx_;
    /// Arrays of three hold the optimum, the lower limit and the upper limit.
    std::array<std::size_t, 3> trends_;
    std::size_t cpp_blocks_;
    std::size_t shortest_;
    std::size_t longest_;
    CurveRules rules_;
    double min_accepted_;
    double prx_limit_;
    double alpha_;
    double hold_min_;
    std::int64_t blocks_ = 0;
    bool has_sent_ = false;
    // Both newest first.
    std::deque<double> recent_cpp_;
    std::deque<Minute> minutes_;
    std::array<SmoothedEstimate, 3> smoothed_;
    Reading waiting_ = Reading::withheld(Status::collecting(60 * static_cast<double>(shortest_)));
    std::array<Reading, 3> latest_{waiting_, waiting_, waiting_};
    std::array<Reading, 3> shown_;
    ReactivityCurve curve_;
    CaveatWindow caveats_{60 * static_cast<double>(longest_)};
};

}  // namespace

StageSpec cppopt_stage() {
    return {
        .trends = {{"cppopt", "CPPopt", "mmHg", "The CPP at which PRx has been lowest.", 0},
                   {"cpp_lower", "Lower limit", "mmHg", "The CPP below which PRx is impaired.", 0},
                   {"cpp_upper", "Upper limit", "mmHg", "The CPP above which PRx is impaired.", 0}},
        .settings = {{"cppopt.shortest_min", "120", 30, 1440, "CPPopt shortest window", "min",
                      "Windows grow from this length in steps of 10 min."},
                     {"cppopt.longest_min", "480", 30, 1440, "CPPopt longest window", "min",
                      "No older data is used."},
                     {"cppopt.min_bin_percent", "3", 0, 20, "CPPopt least bin", "%",
                      "A bin of CPP with less of the data is dropped."},
                     {"cppopt.min_prx_span", "0.2", 0, 1, "CPPopt least PRx span", "",
                      "A flatter curve is rejected."},
                     {"cppopt.min_r_squared", "0.2", 0, 1, "CPPopt least R squared", "",
                      "A poorer fit is rejected."},
                     {"cppopt.min_significance", "2", 0, 10, "CPPopt least curvature", "SE",
                      "A curvature of fewer standard errors is put down to chance."},
                     {"cppopt.min_accepted_percent", "25", 0, 100, "CPPopt least accepted", "%",
                      "The share of the windows that must give a curve."},
                     {"cppopt.prx_limit", "0.25", -0.5, 0.9, "Limit of reactivity", "",
                      "The PRx at which the curve's limits are read."},
                     {"cppopt.alpha", "0.1", 0.01, 1, "CPPopt smoothing", "",
                      "The weight of the newest minute."},
                     {"cppopt.hold_min", "15", 0, 119, "CPPopt hold", "min",
                      "How long a value stands after the last curve."}},
        .make =
            [](Context& context) { return std::make_unique<OptimumStage>(context, kOptimalCpp); },
        .name = "CPPopt",
        .memory_s = kOptimumMemorySeconds};
}

StageSpec mapopt_stage() {
    return {.settings = {{"mapopt.longest_min", "240", 30, 1440, "MAPopt longest window", "min",
                          "No older data is used. The other rules of the fit are CPPopt's."},
                         {"mapopt.min_bin_percent", "2", 0, 20, "MAPopt least bin", "%",
                          "A bin of ABP with less of the data is dropped."},
                         {"mapopt.cox_limit", "0.25", -0.5, 0.9, "Limit of COx", "",
                          "The COx at which the curve's limits are read."}},
            .make = make_for_each("mapopt",
                                  [](Context& context, std::size_t) {
                                      return std::make_unique<OptimumStage>(context, kOptimalMap);
                                  }),
            .name = "MAPopt",
            .trends_for = [](const RecordingInfo& info) -> std::vector<Quantity> {
                if (!info.primary(Role::Rso2)) {
                    return {};
                }
                return {
                    {"mapopt", "MAPopt", "mmHg", "The mean ABP at which COx has been lowest.", 0},
                    {"map_lower", "Lower limit of ABP", "mmHg",
                     "The mean ABP below which COx is impaired.", 0},
                    {"map_upper", "Upper limit of ABP", "mmHg",
                     "The mean ABP above which COx is impaired.", 0}};
            },
            .memory_s = kOptimumMemorySeconds};
}

}  // namespace monro::dsp
