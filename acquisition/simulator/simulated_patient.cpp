#include "acquisition/simulator/simulated_patient.h"

#include "core/signal/grid_placer.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace monro::acquisition {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
constexpr double kBreathSeconds = 4.1;
enum Wave : std::uint8_t { Icp, Abp, Cbfv, Ppg };

double smooth_step(double x) {
    x = std::clamp(x, 0.0, 1.0);
    return x * x * (3 - 2 * x);
}

/// 0 to 1.
double plateau_at(double time_s) {
    const double in_cycle_s = std::fmod(time_s, 1800);
    return smooth_step((in_cycle_s - 240) / 90) - smooth_step((in_cycle_s - 780) / 60);
}

constexpr double kCareSeconds = 1200;

std::array<Event, 3> round_of_care(double start_s) {
    return {{{.time_s = start_s, .kind = event_kind::kHeadAngle, .value = 0},
             {.time_s = start_s + 300, .duration_s = 20, .kind = event_kind::kDrained, .value = 4},
             {.time_s = start_s + 900, .kind = event_kind::kHeadAngle, .value = 30}}};
}

/// From minute 5 of each hour. Some are too short to settle, as on a ward.
bool is_hourly_clamp(double time_s) {
    constexpr std::array lengths_s{1140.0, 1080.0, 40.0, 1020.0, 1080.0, 180.0};
    const double since_s = std::fmod(time_s, 3600) - 300;
    return since_s >= 0 &&
           since_s < lengths_s.at(static_cast<std::size_t>(time_s / 3600) % lengths_s.size());
}

void add_artefacts(std::array<double, 4>& sample, PatientTruth& truth) {
    const double in_cycle_s = std::fmod(truth.time_s, 300);
    const auto during = [&](double from_s, double to_s) {
        return in_cycle_s >= from_s && in_cycle_s < to_s;
    };
    if (during(60, 65)) {
        sample[Abp] = 300;
        truth.abp_artefact = Artefact::Flush;
    } else if (during(120, 126)) {
        const double jolt =
            std::sin(kTurn * 2.3 * in_cycle_s) * std::sin(kTurn * 0.5 * in_cycle_s) +
            0.5 * std::sin(kTurn * 7 * in_cycle_s);
        sample[Icp] += 14 * jolt;
        sample[Abp] += 35 * jolt;
        sample[Ppg] += 2 * jolt;
        truth.icp_artefact = truth.abp_artefact = Artefact::Motion;
    } else if (during(180, 195)) {
        sample[Icp] = 0;
        truth.icp_artefact = Artefact::Zeroing;
    } else if (during(240, 260)) {
        sample[Abp] = kNoValue;
        truth.abp_artefact = Artefact::Disconnection;
    }
}

}  // namespace

SimulatedPatient::SimulatedPatient(const PatientSpec& spec, std::string title,
                                   std::function<void(const PatientTruth&)> observe)
    : spec_(spec),
      info_{.format = "simulator", .title = std::move(title), .origin = Origin::Simulated},
      observe_(std::move(observe)),
      random_(spec.seed),
      faults_(spec.faults, spec.rate_hz),
      response_(spec.icp_mmhg) {
    if (!(spec.rate_hz >= 50 && spec.rate_hz <= 40'000 && spec.heart_rate_bpm >= 25 &&
          spec.heart_rate_bpm <= 240)) {
        throw Error("a simulated patient needs 50 to 40000 Hz and 25 to 240 beats/min");
    }
    for (const Role role : {Role::Icp, Role::Abp, Role::Cbfv, Role::Ppg}) {
        info_.channels.push_back({.name = std::string(role_label(role)),
                                  .unit = std::string(role_unit(role)),
                                  .role = role,
                                  .rate_hz = spec.rate_hz,
                                  .through_evd = spec.evd && role == Role::Icp});
    }
    for (std::size_t i = 0; i < slow_waves_.size(); ++i) {
        // Two sets of four, each spread over periods of 45 to 190 s.
        const double period_s = (i < 4 ? 48 : 57) * std::pow(1.48, static_cast<double>(i % 4));
        slow_waves_[i] = {period_s * (1 + 0.02 * gaussian()), kTurn * gaussian()};
    }
    if (spec.hourly_clamps) {
        own_events_ = {{.kind = event_kind::kSetting, .text = "evd.plan=open"},
                       {.kind = event_kind::kSetting, .text = "evd.chamber_mmhg=10"}};
    }
    own_events_.insert(own_events_.end(), spec.events.begin(), spec.events.end());
    start_beat();
    foot_ = next_foot_;
}

SimulatedPatient::SimulatedPatient(const PatientSpec& spec, std::string title,
                                   model::Scenario scenario)
    : SimulatedPatient(spec, std::move(title)) {
    course_ = std::make_unique<ModelCourse>(std::move(scenario));
    const std::vector<Event> events = course_->events();
    own_events_.assign(events.begin(), events.end());
    // The first beat again, now at the model's levels.
    period_s_ = 0;
    start_beat();
    foot_ = next_foot_;
}

std::vector<std::string> SimulatedPatient::warnings() const {
    if (!course_) {
        return {};
    }
    const model::Outcome& outcome = course_->outcome();
    std::vector<std::string> said = outcome.remarks();
    if (!outcome.reason.empty()) {
        said.push_back(fmt::format("{} at {:.1f} s", outcome.reason, outcome.time_s));
    }
    return said;
}

double SimulatedPatient::end_s() const {
    return course_ && !course_->outcome().reason.empty()
               ? std::min(spec_.duration_s, course_->outcome().time_s)
               : spec_.duration_s;
}

void SimulatedPatient::on_staff_event(const Event& event) {
    if (event.kind == event_kind::kDrainOpen || event.kind == event_kind::kDrainClosed) {
        staff_drain_open_ = event.kind == event_kind::kDrainOpen;
    } else if (event.kind == event_kind::kDrainAuto) {
        staff_drain_open_.reset();
    }
    response_.on_event(event);
}

bool SimulatedPatient::drain_open(double time_s) const {
    if (spec_.hourly_clamps) {
        return staff_drain_open_.value_or(!is_hourly_clamp(time_s));
    }
    return staff_drain_open_.value_or(spec_.drain_openings && std::fmod(time_s, 600) >= 240 &&
                                      std::fmod(time_s, 600) < 420);
}

void SimulatedPatient::send_own_events(double time_s, SampleSink& sink) {
    if (spec_.routine_care && time_s >= next_care_s_) {
        std::ranges::copy(round_of_care(next_care_s_), std::back_inserter(own_events_));
        next_care_s_ += kCareSeconds;
    }
    for (; !own_events_.empty() && own_events_.front().time_s <= time_s; own_events_.pop_front()) {
        // A model has acted on its own events already.
        if (!course_) {
            on_staff_event(own_events_.front());
        }
        sink.on_event(own_events_.front());
    }
}

/// Nearly normal, and unlike std::normal_distribution the same with every standard library.
double SimulatedPatient::gaussian() {
    const auto bits = static_cast<std::uint32_t>(random_());
    const std::uint32_t sum =
        (bits & 255U) + (bits >> 8U & 255U) + (bits >> 16U & 255U) + (bits >> 24U);
    return (sum - 510.0) / 147.8;
}

SimulatedPatient::Sample SimulatedPatient::means_at(double time_s) {
    std::array<double, 2> slow{};  // of ABP, and of ICP's own; each has a variance of 1
    for (std::size_t i = 0; i < slow_waves_.size(); ++i) {
        slow[i / 4] += std::sin(kTurn * time_s / slow_waves_[i].period_s + slow_waves_[i].phase) /
                       std::numbers::sqrt2;
    }
    const double plateau = spec_.plateau_waves ? plateau_at(time_s) : 0;
    PatientLevels levels{spec_.icp_mmhg + 36 * plateau, spec_.abp_mmhg};
    if (spec_.hourly_clamps) {
        levels.icp_mmhg += 4 * std::sin(kTurn * time_s / (16 * 3600));
    }
    if (course_) {
        course_->apply(time_s, levels);
    }
    output_ = std::min(levels.cardiac_output, 1.3);
    levels.icp_mmhg += response_.advance(period_s_, levels.icp_mmhg, drain_open(time_s));
    // Reactive vessels narrow when ABP rises, which lowers ICP; passive ones swell.
    double passive = spec_.impaired_reactivity ? 1 : plateau;
    if (spec_.optimal_cpp_mmhg > 0) {
        levels.abp_mmhg +=
            15 * std::sin(kTurn * time_s / 7000) + 5 * std::sin(kTurn * time_s / 2900);
        const double off = levels.abp_mmhg - levels.icp_mmhg - spec_.optimal_cpp_mmhg;
        passive = std::min(1.0, std::pow(off / 22, 2));
    }
    slow = {slow[0] * output_, slow[1] * output_};
    return {
        levels.icp_mmhg + std::lerp(-0.3, 1.3, passive) * slow[0] + 0.7 * slow[1],
        levels.abp_mmhg + 3 * slow[0],
        58 * levels.cerebral_flow - 12 * plateau + std::lerp(0.2, 2.5, passive) * slow[0] + slow[1],
        1};
}

void SimulatedPatient::start_beat() {
    onset_s_ += period_s_;
    period_s_ = 60 / spec_.heart_rate_bpm *
                (1 + 0.02 * std::sin(kTurn * onset_s_ / kBreathSeconds) + 0.008 * gaussian());
    const Sample means = means_at(onset_s_ + period_s_);
    // Compliance is constant at low ICP and falls above 12 mmHg, so the pulse grows and P2 rises.
    const double stiffening = std::log1p(std::exp(means[Icp] - 12));
    p2p1_ = std::min(1.5, 0.8 + 0.03 * stiffening);
    shapes_ = {icp_shape(p2p1_, period_s_), abp_shape(period_s_), cbfv_shape(period_s_),
               ppg_shape(period_s_)};
    const double stroke = 1 + 0.02 * gaussian();
    const double beat = stroke * output_;
    height_ = {(3.2 + 0.2 * stiffening) * beat, 50 * beat, 52 * beat, beat};
    foot_ = next_foot_;
    for (std::size_t wave = 0; wave < means.size(); ++wave) {
        next_foot_[wave] = means[wave] - height_[wave] / stroke * shapes_[wave].mean();
    }
}

SimulatedPatient::Sample SimulatedPatient::physiology(double time_s) {
    while (time_s >= onset_s_ + period_s_) {
        start_beat();
    }
    constexpr Sample breath_swing{0.4, 2, 1.2, 0.04};
    const double breath = std::sin(kTurn * time_s / kBreathSeconds);
    const double in_beat_s = time_s - onset_s_;
    Sample sample{};
    for (std::size_t wave = 0; wave < sample.size(); ++wave) {
        sample[wave] = std::lerp(foot_[wave], next_foot_[wave], in_beat_s / period_s_) +
                       height_[wave] * shapes_[wave].at(in_beat_s) +
                       breath_swing[wave] * breath * output_;
    }
    return sample;
}

/// Three lumped sections, stepped in time: not the method that the correction uses to undo them.
double SimulatedPatient::through_drain(double icp_mmhg) {
    // Hz and damping of the six-pole step model of Teichmann, Lynch and Heldt (2020).
    constexpr std::array<std::array<double, 2>, 3> modes{
        {{4.65, 0.23}, {10.04, 0.12}, {16.7, 0.72}}};
    if (next_ == 0) {
        drain_.fill({icp_mmhg, 0});
        drain_input_ = icp_mmhg;
    }
    const int steps = static_cast<int>(std::ceil(8000 / spec_.rate_hz));
    const double step_s = 1 / (spec_.rate_hz * steps);
    for (int step = 1; step <= steps; ++step) {
        double input = std::lerp(drain_input_, icp_mmhg, static_cast<double>(step) / steps);
        for (std::size_t i = 0; i < modes.size(); ++i) {
            const double omega = kTurn * modes[i][0];
            drain_[i].slope +=
                step_s * omega *
                (omega * (input - drain_[i].pressure) - 2 * modes[i][1] * drain_[i].slope);
            drain_[i].pressure += step_s * drain_[i].slope;
            input = drain_[i].pressure;
        }
    }
    drain_input_ = icp_mmhg;
    return drain_.back().pressure;
}

/// The column of CSF that stands in an open drain is a large compliance beside the transducer:
/// the pulse shrinks, and a step overshoots once.
double SimulatedPatient::beside_open_drain(double icp_mmhg, bool open) {
    constexpr double omega = kTurn * 0.55;
    constexpr double damping = 0.6;
    constexpr double turning_s = 0.3;
    const double step_s = 1 / spec_.rate_hz;
    if (stopcock_ == 0) {
        standing_column_ = {icp_mmhg, 0};
    }
    stopcock_ = std::clamp(stopcock_ + (open ? step_s : -step_s) / turning_s, 0.0, 1.0);
    auto& [pressure, slope] = standing_column_;
    slope += step_s * omega * (omega * (icp_mmhg - pressure) - 2 * damping * slope);
    pressure += step_s * slope;
    return icp_mmhg + stopcock_ * (pressure - icp_mmhg);
}

bool SimulatedPatient::read(SampleSink& sink) {
    const std::int64_t before = next_;
    send_until(time_of(next_) + 5, sink);
    return next_ > before;
}

bool SimulatedPatient::send_until(double time_s, SampleSink& sink) {
    const double start_s = time_of(next_);
    const std::int64_t end = first_index_from(std::min(time_s, end_s()), spec_.rate_hz);
    constexpr Sample relative_noise{1, 4, 10, 0.1};
    constexpr Sample steps_per_unit{100, 100, 100, 1000};
    std::array<std::vector<float>, 4> waves;
    for (; next_ < end && time_of(next_) < end_s(); ++next_) {
        send_own_events(time_of(next_), sink);
        Sample sample = physiology(time_of(next_));
        PatientTruth truth{time_of(next_), sample[Icp], p2p1_, onset_s_};
        if (spec_.evd) {
            sample[Icp] = through_drain(sample[Icp]);
        }
        truth.drain_open = drain_open(truth.time_s);
        sample[Icp] = beside_open_drain(sample[Icp], truth.drain_open);
        if (spec_.artefacts) {
            add_artefacts(sample, truth);
        }
        for (std::size_t wave = 0; wave < waves.size(); ++wave) {
            sample[wave] += spec_.noise_mmhg * relative_noise[wave] * gaussian();
        }
        faults_.apply(truth.time_s, sample);
        for (std::size_t wave = 0; wave < waves.size(); ++wave) {
            // Adding 0 turns -0 into 0.
            waves[wave].push_back(static_cast<float>(
                std::round(sample[wave] * steps_per_unit[wave]) / steps_per_unit[wave] + 0.0));
        }
        if (observe_) {
            observe_(truth);
        }
    }
    for (ChannelId channel = 0; channel < waves.size() && !waves[channel].empty(); ++channel) {
        sink.on_samples({channel, start_s, spec_.rate_hz, waves[channel]});
    }
    return time_s < end_s();
}

}  // namespace monro::acquisition
