#include "core/model/scenario/scenario.h"
#include "core/model/scenario/stiff_solver.h"

#include <algorithm>
#include <cmath>

namespace monro::model {
namespace {

// Times closer than this, in minutes, are one moment.
constexpr double kSameMoment = 1e-9;
constexpr double kStepsPerBeat = 20;
// A solver that needs more steps than this for one second of the model has stalled.
constexpr int kMostStepsPerSecond = 100000;

/// The parameters over time. Between two breaks each is a straight line.
class Timeline {
public:
    explicit Timeline(const Scenario& scenario)
        : pending_(scenario.changes), values_(scenario.parameters) {
        for (const double value : values_) {
            ramps_.push_back({0, 0, value, value});
        }
    }

    /// Starts the changes that are due, and returns the time of the next break.
    double enter(double minutes) {
        for (; !pending_.empty() && pending_.front().time_s / 60 <= minutes + kSameMoment;
             pending_ = pending_.subspan(1)) {
            const Change& change = pending_.front();
            ramps_[change.parameter] = {minutes, minutes + change.ramp_s / 60,
                                        at(minutes)[change.parameter], change.value};
        }
        double next = pending_.empty() ? HUGE_VAL : pending_.front().time_s / 60;
        for (const Ramp& ramp : ramps_) {
            next = ramp.end > minutes + kSameMoment ? std::min(next, ramp.end) : next;
        }
        return next;
    }

    /// Valid until the next call.
    std::span<const double> at(double minutes) {
        std::ranges::transform(ramps_, values_.begin(), [minutes](const Ramp& ramp) {
            return minutes >= ramp.end || ramp.end == ramp.start
                       ? ramp.to
                       : std::lerp(ramp.from, ramp.to,
                                   (minutes - ramp.start) / (ramp.end - ramp.start));
        });
        return values_;
    }

private:
    struct Ramp {
        double start = 0;
        double end = 0;
        double from = 0;
        double to = 0;
    };

    std::span<const Change> pending_;
    std::vector<double> values_;
    std::vector<Ramp> ramps_;
};

}  // namespace

Outcome run_scenario(const Scenario& scenario, const RowSink& sink) {
    const Model& model = *scenario.model;
    Timeline timeline(scenario);
    StiffSolver solver{[&](double minutes, std::span<const double> state, std::span<double> rates) {
                           model.rates({minutes, timeline.at(minutes), state}, rates);
                       },
                       model.start(scenario.parameters)};
    const auto now = [&] { return Moment{solver.time, timeline.at(solver.time), solver.state}; };

    double counted_from = 0;
    int steps = 0;
    const auto last_row = static_cast<std::int64_t>(scenario.duration_s / scenario.sample_s + 1e-6);
    for (std::int64_t row = 0; row <= last_row; ++row) {
        const double row_s = static_cast<double>(row) * scenario.sample_s;
        while (solver.time < row_s / 60 - kSameMoment) {
            double limit = std::min(row_s / 60, timeline.enter(solver.time));
            if (const double rate = model.pulse_rate(now().parameters); rate > 0) {
                limit = std::min(limit, solver.time + 1 / (rate * kStepsPerBeat));
            }
            if (solver.time > counted_from + 1.0 / 60) {
                counted_from = solver.time;
                steps = 0;
            }
            if (++steps > kMostStepsPerSecond || !solver.step_towards(limit)) {
                return {solver.time * 60, "the solver failed", true};
            }
            if (const std::string_view ending = model.ending(now()); !ending.empty()) {
                sink(solver.time * 60, model.observe(now()));
                return {solver.time * 60, std::string(ending), false};
            }
        }
        sink(row_s, model.observe(now()));
    }
    return {scenario.duration_s, {}, false};
}

}  // namespace monro::model
