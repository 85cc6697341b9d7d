#include "core/signal/text.h"
#include "dsp/evd/drain/drain_plan.h"
#include "dsp/indices/block.h"
#include "dsp/indices/stage_specs.h"
#include "dsp/indices/window_correlation.h"

#include <algorithm>
#include <deque>
#include <utility>

namespace monro::dsp {
namespace {

Quantity prx_trend() {
    return {"prx", "PRx", "", "Correlation of ABP and ICP; above 0.25, reactivity is impaired."};
}

Quantity rap_trend() {
    return {"rap", "RAP", "", "Correlation of AMP and ICP; above 0.6, the reserve is poor."};
}

struct CorrelationDefinition {
    Quantity trend;
    std::string x;
    std::string y;
    std::string window_setting;
    /// How many blocks are averaged into one pair.
    int blocks_per_pair = 1;
};

/// Those of the channels that this recording has: brain oxygen, and each ICP after the first.
std::vector<CorrelationDefinition> further_definitions(const RecordingInfo& info) {
    std::vector<CorrelationDefinition> all;
    const std::vector<std::size_t> places = trend_places(info);
    for (ChannelId id = 0; id < places.size(); ++id) {
        const ChannelInfo& channel = info.channels[id];
        const std::size_t nth = places[id];
        const std::string level = trend_name(channel.role, nth);
        const auto add = [&](const Quantity& trend, const std::string& other) {
            all.push_back({numbered(trend, nth), other, level, trend.name + ".window_blocks"});
        };
        if (channel.role == Role::Rso2) {
            add({"cox", "COx", "",
                 "Correlation of ABP and rSO2; above 0.3, autoregulation is impaired."},
                "abp");
        } else if (channel.role == Role::Pbto2) {
            add({"orx", "ORx", "",
                 "Correlation of CPP and PbtO2; it is high where oxygen follows the pressure."},
                "cpp");
        } else if (channel.role == Role::Icp && nth > 0) {
            add(prx_trend(), "abp");
            if (channel.rate_hz >= kMinPulsatileRateHz) {
                add(rap_trend(), numbered("amp", nth));
            }
        }
    }
    return all;
}

std::vector<CorrelationDefinition> correlation_definitions() {
    std::vector<CorrelationDefinition> all{
        {prx_trend(), "abp", "icp", "prx.window_blocks"},
        {rap_trend(), "icp", "amp", "rap.window_blocks"},
        {{"pax", "PAx", "", "Correlation of ABP and AMP; high values suggest impaired reactivity."},
         "abp",
         "amp",
         "pax.window_blocks"},
        {{"rac", "RAC", "", "Correlation of CPP and AMP; it joins reactivity and reserve."},
         "cpp",
         "amp",
         "pax.window_blocks"},
        {{"lprx", "L-PRx", "", "Correlation of one-minute means of ABP and ICP."},
         "abp",
         "icp",
         "lprx.window_min",
         6}};
    const auto add_flow = [&](const std::string& name, const std::string& label,
                              const std::string& velocity, const std::string& words) {
        for (const bool with_abp : {false, true}) {
            const std::string mark = with_abp ? "a" : "";
            const char* const pressure = with_abp ? "abp" : "cpp";
            const Quantity trend{
                name + mark, label + mark, "",
                "Correlation of " + words + (with_abp ? " and ABP." : " and CPP.")};
            all.push_back({trend, velocity, pressure, "mx.window_blocks"});
            all.push_back({numbered(trend, 1), velocity + "_2", pressure, "mx.window_blocks"});
        }
    };
    add_flow("mx", "Mx", "cbfv", "mean CBFV");
    add_flow("sx", "Sx", "cbfv_sys", "systolic CBFV");
    add_flow("dx", "Dx", "cbfv_dia", "diastolic CBFV");
    return all;
}

/// A trend that varies by less than this standard deviation shows only what beats and breaths
/// leave in a 10 s mean, and the steps of its converter.
double least_spread(std::string_view trend) {
    for (const auto& [name, spread] :
         {std::pair("amp", 0.002), std::pair("icp", 0.02), std::pair("cbfv", 0.2),
          std::pair("rso2", 0.05), std::pair("pbto2", 0.02)}) {
        if (trend.starts_with(name)) {
            return spread;
        }
    }
    return 0.4;
}

/// A measured pressure strays further than this from the line between the blocks beside it. Other
/// sensors may be that smooth.
double least_bend(std::string_view trend) {
    const bool pressure = trend.starts_with("icp") || trend == "abp" || trend == "cpp";
    return pressure ? least_spread(trend) / 16 : 0;
}

struct TimedPair {
    double from_s = 0;
    double to_s = 0;
    double x = 0;
    double y = 0;
    /// Where a side is CPP, which ICP alone would make vary.
    double abp = kNoValue;
    /// For PRx and L-PRx.
    double amp = kNoValue;
};

/// Whether most values lie on the line between their neighbours, as where a chart's readings were
/// joined up. `least` is the trend's least_bend.
bool is_interpolated(const std::deque<TimedPair>& pairs, double TimedPair::* side, double least) {
    const std::size_t inner = pairs.size() - 2;
    std::size_t bent = 0;
    for (auto pair = pairs.begin(); pairs.end() - pair > 2 && 5 * bent < 2 * inner; ++pair) {
        const TimedPair& first = pair[0];
        const TimedPair& middle = pair[1];
        const TimedPair& last = pair[2];
        const double share = (middle.to_s - first.to_s) / (last.to_s - first.to_s);
        const double line = first.*side + share * (last.*side - first.*side);
        bent += std::abs(middle.*side - line) < least ? 0 : 1;
    }
    return 5 * bent < 2 * inner;
}

class MovingCorrelation {
public:
    MovingCorrelation(Context& context, const CorrelationDefinition& definition)
        : context_(&context),
          out_(context.trend(definition.trend.name)),
          x_(context.trend(definition.x)),
          y_(context.trend(definition.y)),
          abp_(context.trend("abp")),
          shift_(context.trend("level_shift")),
          shift_age_(context.trend("level_shift_age")),
          low_(context.layout().find_trend(definition.trend.name + "_low")),
          high_(context.layout().find_trend(definition.trend.name + "_high")),
          least_x_(least_spread(definition.x) / definition.blocks_per_pair),
          least_y_(least_spread(definition.y) / definition.blocks_per_pair),
          // CPP stays as it was when both pressures shift.
          shifts_(definition.x == "icp" || definition.y.starts_with("icp") ||
                  definition.x == "abp" || definition.y == "abp"),
          uses_cpp_(definition.x == "cpp" || definition.y == "cpp"),
          straight_x_(least_bend(definition.x) / definition.blocks_per_pair),
          straight_y_(least_bend(definition.y) / definition.blocks_per_pair),
          blocks_per_pair_(definition.blocks_per_pair),
          window_(static_cast<std::size_t>(context.number(definition.window_setting))),
          caveats_(static_cast<double>(window_) * pair_seconds()),
          is_prx_(definition.trend.name.starts_with("prx")) {
        if (definition.x == "abp" && definition.y.starts_with("icp")) {
            amp_ = context.layout().find_trend("amp" + definition.y.substr(3));
        }
        note_source(context, definition.x);
        note_source(context, definition.y);
    }

    void fill(TrendRow& row) {
        Reading& out = row.readings[out_];
        fill_index(row, out);
        if (low_ && high_) {
            row.readings[*low_] = row.readings[*high_] = out;
            if (out.has_value()) {
                std::tie(row.readings[*low_].value, row.readings[*high_].value) = interval();
            }
        }
    }

    void forget() {
        pairs_.clear();
        moves_.clear();
    }

private:
    void fill_index(const TrendRow& row, Reading& out) {
        if (!never_.status.empty()) {
            out = never_;
            return;
        }
        const Reading& x = row.readings[x_];
        const Reading& y = row.readings[y_];
        const Status trouble = trouble_in(row.time_s - kBlockSeconds, row.time_s);
        const bool paired = x.has_value() && y.has_value() && trouble.empty();
        unpaired_blocks_ = paired ? 0 : unpaired_blocks_ + 1;
        if (shifts_ && std::abs(row.readings[shift_].value) > 0) {
            const double age_s = std::fmax(row.readings[shift_age_].value, 2 * kBlockSeconds);
            moves_.push_back({row.time_s - age_s, row.time_s + kBlockSeconds});
        }
        add(row.time_s, x.value, y.value, uses_cpp_ ? row.readings[abp_].value : kNoValue,
            amp_ ? row.readings[*amp_].value : kNoValue);
        caveats_.add(row.time_s, paired ? x.status | y.status : Status());
        if (!trouble.empty()) {
            out = Reading::withheld(trouble);
        } else if (x.status.has(Cause::Failed) || y.status.has(Cause::Failed)) {
            out = Reading::withheld(Cause::Failed);
        } else if (2 * pairs_.size() >= window_) {
            out = correlation();
            out.qualify(caveats_.caveats());
            // It then describes the past, and says what it is waiting for.
            if (unpaired_blocks_ >= 3) {
                out.qualify(x.has_value() ? y.status : x.status);
            }
        } else if (!x.has_value() || !y.has_value()) {
            out = x.has_value() ? y : x;
        } else {
            const std::size_t lacking = (window_ + 1) / 2 - pairs_.size();
            out = Reading::withheld(Status::collecting(
                static_cast<double>(lacking) * pair_seconds() - blocks_seen_ * kBlockSeconds));
        }
    }

    [[nodiscard]] double pair_seconds() const { return blocks_per_pair_ * kBlockSeconds; }

    /// PRx alone may go on through an open drain, where the stay asks for it and a pulse remains.
    [[nodiscard]] Status trouble_in(double from_s, double to_s) const {
        const Status trouble = icp_ != nullptr ? icp_->pulse_trouble(from_s, to_s) : Status();
        const bool allowed = is_prx_ && trouble.has(Cause::DrainOpen) &&
                             context_->number(kOpenPrxSetting) != 0 && icp_->pulsatile() &&
                             !icp_->drain_flat.overlaps(from_s, to_s) &&
                             !icp_->pulse_lost.overlaps(from_s, to_s);
        return allowed ? Status() : trouble;
    }

    void note_source(Context& context, const std::string& trend) {
        const std::string suffix = trend.substr(trend.rfind('_') + 1);
        const auto nth = static_cast<std::size_t>(parse_number(suffix).value_or(1)) - 1;
        for (const Role role : {Role::Cbfv, Role::Rso2, Role::Pbto2}) {
            if (trend.starts_with(role_name(role))) {
                note_channel(context, role, nth);
            }
        }
        if (trend == "abp" || trend == "cpp") {
            note_channel(context, Role::Abp, 0);
        }
        if (trend.starts_with("icp") || trend == "cpp" || trend.starts_with("amp")) {
            note_channel(context, Role::Icp, nth);
            icp_ = context.find(Role::Icp, nth);
        }
    }

    void note_channel(Context& context, Role role, std::size_t nth) {
        const Signal* const signal = context.find(role, nth);
        if (!never_.status.empty()) {
            return;
        }
        if (signal == nullptr) {
            never_ = Reading::withheld({Cause::Absent, role, nth});
        } else if (signal->info.rate_hz == 0) {
            irregular_ = true;
        } else if (signal->info.rate_hz * pair_seconds() < 0.9) {
            never_ = Reading::withheld(Cause::TooSparse);
        }
    }

    void add(double end_s, double x, double y, double abp, double amp) {
        if (std::isfinite(x) && std::isfinite(y)) {
            sum_x_ += x;
            sum_y_ += y;
            ++blocks_valid_;
        }
        if (++blocks_seen_ == blocks_per_pair_) {
            if (2 * blocks_valid_ >= blocks_per_pair_) {
                pairs_.push_back({end_s - pair_seconds(), end_s, sum_x_ / blocks_valid_,
                                  sum_y_ / blocks_valid_, abp, amp});
            }
            sum_x_ = sum_y_ = 0;
            blocks_seen_ = blocks_valid_ = 0;
        }
        const double from_s = end_s - static_cast<double>(window_) * pair_seconds();
        while (!pairs_.empty() && pairs_.front().to_s <= from_s) {
            pairs_.pop_front();
        }
        std::erase_if(moves_, [&](const Marks::Span& move) { return move.to_s <= from_s; });
        // An open drain or a lost pulse is detected late, so earlier pairs are asked about again.
        if (!trouble_in(from_s, end_s).empty()) {
            std::erase_if(pairs_, [&](const TimedPair& pair) {
                return !trouble_in(pair.from_s, pair.to_s).empty();
            });
        }
    }

    /// Leaves out the pairs of a move, and begins a new level after them.
    void gather_pairs() {
        gathered_.clear();
        auto move = context_->keep_artefacts() ? moves_.end() : moves_.begin();
        double last_s = pairs_.front().from_s;
        for (bool shifted = false; const TimedPair& pair : pairs_) {
            for (; move != moves_.end() && move->to_s <= pair.from_s; ++move) {
                shifted = true;
            }
            if (move == moves_.end() || pair.to_s <= move->from_s) {
                gathered_.push_back({pair.x, pair.y, std::exchange(shifted, false),
                                     (pair.to_s - last_s) / pair_seconds(), pair.amp});
            }
            last_s = pair.to_s;
        }
    }

    /// Why the window says nothing of the patient, if that is so.
    [[nodiscard]] Status emptiness() const {
        if (found_.spread_x < least_x_ || found_.spread_y < least_y_) {
            return Cause::NoVariation;
        }
        // A value that was charted by hand, or a slow numeric, is held from one block to the next.
        if (5 * found_.changes < 2 * gathered_.size()) {
            return found_.changes == 1 ? Cause::OneStep : Cause::TooSparse;
        }
        const bool drawn =
            is_interpolated(pairs_, &TimedPair::x, straight_x_) ||
            is_interpolated(pairs_, &TimedPair::y, straight_y_) ||
            (uses_cpp_ && is_interpolated(pairs_, &TimedPair::abp, least_bend("abp")));
        return drawn ? Cause::TooSparse : Status();
    }

    [[nodiscard]] Reading correlation() {
        gather_pairs();
        if (3 * gathered_.size() < window_) {
            return Reading::withheld(Cause::LevelShift);
        }
        found_ = correlator_.correlate(gathered_);
        if (irregular_ && 2 * (found_.changes + 1) < gathered_.size()) {
            return Reading::withheld(Cause::TooSparse);
        }
        if (std::isnan(found_.r)) {
            return Reading::withheld(Cause::NoVariation);
        }
        if (const Status empty = emptiness(); !empty.empty()) {
            return Reading::of(context_->keep_artefacts() ? found_.r : kNoValue, empty);
        }
        // A step may be the patient's, so its value stands.
        return Reading::of(found_.r, (found_.rests_on_steps() ? Cause::OneStep : Status()) |
                                         (moves_.empty() ? Status() : Cause::LevelShift));
    }

    /// Where steps decide the value, it reaches to what the rest of the window says.
    [[nodiscard]] std::pair<double, double> interval() const {
        const auto [low, high] = correlator_.interval(found_.r);
        const double rest = found_.rests_on_steps() ? found_.r_between_steps : found_.r;
        return {std::fmin(low, rest), std::fmax(high, rest)};
    }

    const Context* context_;
    std::size_t out_;
    std::size_t x_;
    std::size_t y_;
    std::size_t abp_;
    std::optional<std::size_t> amp_;
    std::size_t shift_;
    std::size_t shift_age_;
    /// The columns of its interval, where it has one.
    std::optional<std::size_t> low_;
    std::optional<std::size_t> high_;
    double least_x_;
    double least_y_;
    /// A shift of both pressures' level moves an input.
    bool shifts_;
    bool uses_cpp_;
    double straight_x_;
    double straight_y_;
    int blocks_per_pair_;
    std::size_t window_;
    CaveatWindow caveats_;
    /// Why this recording can never give the index.
    Reading never_;
    /// The one that it rests on, if any.
    const Signal* icp_ = nullptr;
    bool is_prx_;
    bool irregular_ = false;
    /// The valid pairs inside the window.
    std::deque<TimedPair> pairs_;
    /// When the level was shifting, with a margin.
    std::vector<Marks::Span> moves_;
    // Of the last window.
    std::vector<CorrelatedPair> gathered_;
    Correlator correlator_;
    Correlation found_;
    double sum_x_ = 0;
    double sum_y_ = 0;
    int blocks_seen_ = 0;
    int blocks_valid_ = 0;
    int unpaired_blocks_ = 0;
};

class CorrelationStage final : public Stage {
public:
    explicit CorrelationStage(Context& context) {
        for (const CorrelationDefinition& definition : correlation_definitions()) {
            indices_.emplace_back(context, definition);
        }
        for (const CorrelationDefinition& definition : further_definitions(context.info())) {
            if (context.layout().find_trend(definition.trend.name)) {
                indices_.emplace_back(context, definition);
            }
        }
    }

    void on_event(const Event& event) override {
        if (event.kind == kTimeSkipped) {
            for (auto& index : indices_) {
                index.forget();
            }
        }
    }

    void on_block(TrendRow& row) override {
        for (MovingCorrelation& index : indices_) {
            index.fill(row);
        }
    }

private:
    std::vector<MovingCorrelation> indices_;
};

}  // namespace

StageSpec correlation_stage() {
    const auto window = [](const char* key, const char* label) {
        return SettingSpec{key,
                           "30",
                           10,
                           360,
                           label,
                           "blocks",
                           "How many 10 s blocks are correlated; half must be valid."};
    };
    StageSpec spec{.settings = {window("prx.window_blocks", "PRx window"),
                                window("rap.window_blocks", "RAP window"),
                                window("pax.window_blocks", "PAx and RAC window"),
                                window("mx.window_blocks", "Mx, Sx and Dx window"),
                                window("cox.window_blocks", "COx window"),
                                window("orx.window_blocks", "ORx window"),
                                {"lprx.window_min", "20", 10, 240, "L-PRx window", "min",
                                 "How many one-minute means are correlated; half must be valid."}},
                   .make = make_stage<CorrelationStage>,
                   .name = "PRx and other correlations",
                   .memory_s = 4 * 3600};
    for (const CorrelationDefinition& definition : correlation_definitions()) {
        spec.trends.push_back(definition.trend);
    }
    spec.trends_for = [](const RecordingInfo& info) {
        std::vector<Quantity> trends;
        std::ranges::transform(further_definitions(info), std::back_inserter(trends),
                               &CorrelationDefinition::trend);
        return trends;
    };
    spec.trends.push_back({"prx_low", "PRx from", "", "Lower end of PRx's 95% interval."});
    spec.trends.push_back({"prx_high", "PRx to", "", "Upper end of PRx's 95% interval."});
    return spec;
}

}  // namespace monro::dsp
