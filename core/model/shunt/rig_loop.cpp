#include "core/model/shunt/rig_loop.h"

#include "core/model/csf/csf_system.h"
#include "core/model/scenario/simulation.h"
#include "core/model/shunt/comparison.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>

namespace monro::model {
namespace {

constexpr double kStepSeconds = 0.001;
constexpr double kLateSeconds = 0.002;
constexpr double kStalledSeconds = 0.5;
constexpr double kFirstFeedbackSeconds = 3;
// From the safe set point to the first one: a ramp, then as long again to settle.
constexpr int kApproachSteps = 1000;
constexpr int kSafeSteps = 200;
constexpr double kLowestSetPoint = -60;
constexpr double kHighestSetPoint = 120;

double across_valve(const SetPoint& point) {
    return point.icp + shunt_column(point.trunk_deg, point.head_deg) - point.peritoneal;
}

/// What the rig is taken through.
struct RigCourse {
    double duration_s = 0;
    /// The set point for a time, given the latest measured flow. Throws Error.
    std::function<SetPoint(double time_s, double flow)> set_point;
    /// The same moment without the rig.
    std::function<RigFeedback(double time_s, const SetPoint& point)> simulated;
};

class RigLoop {
public:
    RigLoop(const RigCourse& course, Rig& rig, const LoopSettings& settings)
        : course_(course), rig_(rig), settings_(settings), due_s_(rig.now_s()), heard_s_(due_s_) {}

    LoopResult run(const RowSink& sink, const Progress& progress) {
        try {
            follow_course(sink, progress);
        } catch (const Cancelled&) {
            result_.outcome.reason = "stopped";
        } catch (const Error& error) {
            result_.outcome.reason = error.what();
            result_.outcome.failed = true;
        } catch (...) {
            make_safe();
            throw;
        }
        make_safe();
        result_.tracking_error = tracking_ / rows_;
        result_.from_simulation = difference_ / rows_;
        return result_;
    }

private:
    void follow_course(const RowSink& sink, const Progress& progress) {
        while (!next_step(kFirstFeedbackSeconds)) {
            rig_.send({});
            report_progress(progress, 0);
        }
        const SetPoint first = course_.set_point(0, 0);
        for (int step = 1; step <= 2 * kApproachSteps; ++step) {
            next_step(settings_.timeout_s);
            const double share = std::min(1.0, static_cast<double>(step) / kApproachSteps);
            send({share * first.icp, share * first.peritoneal, share * first.trunk_deg,
                  share * first.head_deg});
            report_progress(progress, 0);
        }
        // The set points that are on their way; the oldest is due in the rig now.
        std::deque<SetPoint> sent;
        const std::int64_t lead = std::llround(settings_.delay_s / kStepSeconds);
        const std::int64_t last = std::llround(course_.duration_s / kStepSeconds);
        for (std::int64_t step = -lead; step <= last; ++step) {
            const bool fresh = next_step(settings_.timeout_s);
            sent.push_back(
                course_.set_point(static_cast<double>(step + lead) * kStepSeconds, latest_.flow));
            send(sent.back());
            if (step >= 0) {
                result_.outcome.time_s = static_cast<double>(step) * kStepSeconds;
                if (fresh) {
                    send_row(sent.front(), sink);
                    report_progress(progress, result_.outcome.time_s / course_.duration_s);
                }
                sent.pop_front();
            }
        }
    }

    /// Waits for the next millisecond. Returns whether a measurement has come since the last.
    bool next_step(double timeout_s) {
        due_s_ += kStepSeconds;
        rig_.wait_until(due_s_);
        const double now_s = rig_.now_s();
        ++result_.steps;
        result_.late_steps += now_s - due_s_ > kLateSeconds ? 1 : 0;
        if (now_s - due_s_ > kStalledSeconds) {
            throw Error("this computer fell over 0.5 s behind the rig");
        }
        bool fresh = false;
        while (const auto feedback = rig_.receive()) {
            latest_ = *feedback;
            heard_s_ = now_s;
            fresh = true;
        }
        if (now_s - heard_s_ > timeout_s) {
            throw Error(fmt::format("no flow measurement for {:g} ms", 1000 * timeout_s));
        }
        return fresh;
    }

    void send(const SetPoint& point) {
        for (const double pressure : {point.icp, point.peritoneal}) {
            if (!(pressure >= kLowestSetPoint && pressure <= kHighestSetPoint)) {
                throw Error(fmt::format("a set point of {:.0f} mmHg is outside {} to {}", pressure,
                                        kLowestSetPoint, kHighestSetPoint));
            }
        }
        rig_.send(point);
    }

    void send_row(const SetPoint& point, const RowSink& sink) {
        const RigFeedback simulated = course_.simulated(result_.outcome.time_s, point);
        ++rows_;
        tracking_ += std::abs(latest_.icp - point.icp);
        difference_ += std::abs(simulated.icp - point.icp);
        sink(result_.outcome.time_s,
             std::array{point.icp, latest_.icp, point.peritoneal, point.trunk_deg,
                        across_valve(point), latest_.flow, simulated.icp, simulated.flow});
    }

    // Many times, as a line may drop some.
    void make_safe() {
        try {
            for (int step = 0; step < kSafeSteps; ++step) {
                rig_.send({});
                rig_.wait_until(rig_.now_s() + kStepSeconds);
            }
            result_.left_safe = true;
        } catch (const Error& error) {
            if (!result_.outcome.failed) {
                result_.outcome = {result_.outcome.time_s, error.what(), true};
            }
        }
    }

    const RigCourse& course_;
    Rig& rig_;
    LoopSettings settings_;
    double due_s_;
    double heard_s_;
    RigFeedback latest_;
    double rows_ = 0;
    double tracking_ = 0;
    double difference_ = 0;
    LoopResult result_;
};

std::vector<double> observed_at(Simulation& simulation, double time_s) {
    if (!simulation.advance_to(time_s)) {
        throw Error(simulation.outcome().reason);
    }
    return simulation.observe();
}

}  // namespace

std::string LoopResult::summary() const {
    std::string text = fmt::format(
        "{} at {:.2f} s; ", outcome.reason.empty() ? "finished" : outcome.reason, outcome.time_s);
    text += left_safe ? "the rig was sent the safe set point"
                      : "THE SAFE SET POINT COULD NOT BE SENT: check the rig";
    if (!std::isnan(tracking_error)) {
        text += fmt::format("; tracking error {:.3f} mmHg", tracking_error);
    }
    if (!std::isnan(from_simulation)) {
        text += fmt::format("; {:.3f} mmHg from the pure simulation", from_simulation);
    }
    return text + fmt::format("; {} of {} steps late", late_steps, steps);
}

LoopResult run_patient_on_rig(const Scenario& patient, Rig& rig, const LoopSettings& settings,
                              const RowSink& sink, const Progress& progress) {
    Scenario shunted = with_valve(patient, valve_of(patient));
    shunted.fix("drainage", 0);
    const Model& model = *shunted.model;
    // Both start at rest with the ideal valve.
    Simulation pure(shunted);
    Simulation looped(shunted);
    looped.change(model.parameter("shunt"), 0);
    const std::size_t drainage = model.parameter("drainage");
    const auto column = [&](std::string_view name) { return *model.find_variable(name); };
    const std::array at{column("icp"), column("peritoneal"), column("trunk_deg"),
                        column("head_deg"), column("shunt_flow")};
    const RigCourse course{patient.duration_s,
                           [&](double time_s, double flow) {
                               looped.change(drainage, flow);
                               const std::vector<double> values = observed_at(looped, time_s);
                               return SetPoint{values[at[0]], values[at[1]], values[at[2]],
                                               values[at[3]]};
                           },
                           [&](double time_s, const SetPoint& /*point*/) {
                               const std::vector<double> values = observed_at(pure, time_s);
                               return RigFeedback{values[at[4]], values[at[0]]};
                           }};
    return RigLoop(course, rig, settings).run(sink, progress);
}

LoopResult run_characteristic_on_rig(const Valve& expected, Rig& rig, const LoopSettings& settings,
                                     const RowSink& sink, const Progress& progress) {
    constexpr double ramp_s = 120;
    constexpr double tilt_s = 10;
    const RigCourse course{
        4 * ramp_s + tilt_s,
        [](double time_s, double /*flow*/) {
            const double angle = 90 * std::clamp((time_s - 2 * ramp_s) / tilt_s, 0.0, 1.0);
            const double top_s = angle == 0 ? ramp_s : 3 * ramp_s + tilt_s;
            const double across = Characteristic::kHighestPressure *
                                  std::max(0.0, 1 - std::abs(time_s - top_s) / ramp_s);
            const double peritoneal = kSittingPeritonealPressure;
            return SetPoint{across + peritoneal - shunt_column(angle, angle), peritoneal, angle,
                            angle};
        },
        [&](double /*time_s*/, const SetPoint& point) {
            return RigFeedback{expected.flow(across_valve(point), point.trunk_deg)};
        }};
    return RigLoop(course, rig, settings).run(sink, progress);
}

}  // namespace monro::model
