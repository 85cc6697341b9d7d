#include "acquisition/simulator/phantom.h"

#include "core/signal/grid_placer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace monro::acquisition {
namespace {

constexpr double kPhantomBeatHz = 80.0 / 60;
constexpr double kPhantomWanderSeconds = 40;

/// One beat from 0 to 1 and back, with a mean of one half, whose top lies at the phase `peak`.
double pump_pulse(double phase, double peak) {
    const double turn = phase < peak ? phase / peak : (1 - phase) / (1 - peak);
    return 0.5 - 0.5 * std::cos(std::numbers::pi * turn);
}

}  // namespace

double phantom_icp(double time_s) {
    constexpr double held_s = 60;
    constexpr double step_s = 90;
    constexpr double top_step = 15;
    const double steps = std::floor(time_s / step_s) +
                         std::max(0.0, (std::fmod(time_s, step_s) - held_s) / (step_s - held_s));
    return 10 + 2 * (top_step - std::abs(top_step - std::fmod(steps, 2 * top_step)));
}

Phantom::Phantom(const PhantomSpec& spec) : spec_(spec), random_(spec.seed) {
    if (!(spec.rate_hz >= 50 && spec.rate_hz <= 40000)) {
        throw Error("the phantom needs a rate of 50 to 40000 Hz");
    }
    info_.format = "simulator";
    info_.title = "Stepped phantom";
    info_.origin = Origin::Simulated;
    for (const Role role : {Role::Icp, Role::Abp, Role::Ppg}) {
        info_.channels.push_back({.name = std::string(role_label(role)),
                                  .unit = std::string(role_unit(role)),
                                  .role = role,
                                  .rate_hz = spec.rate_hz});
    }
}

double Phantom::progress() const {
    return std::min(1.0, static_cast<double>(next_) / spec_.rate_hz / spec_.duration_s);
}

/// Uniform with a variance of 1, and the same with every standard library.
double Phantom::noise() {
    return std::numbers::sqrt3 * (2 * static_cast<double>(random_()) / std::mt19937::max() - 1);
}

bool Phantom::read(SampleSink& sink) {
    const double start_s = static_cast<double>(next_) / spec_.rate_hz;
    const std::int64_t end =
        first_index_from(std::min(start_s + 5, spec_.duration_s), spec_.rate_hz);
    if (end <= next_) {
        return false;
    }
    const double forgotten = 1 / (kPhantomWanderSeconds * spec_.rate_hz);
    std::array<std::vector<float>, 3> waves;
    for (; next_ < end; ++next_) {
        for (double* wander : {&stroke_, &coupling_}) {
            *wander += std::sqrt(2 * forgotten) * noise() - forgotten * *wander;
        }
        const double time_s = static_cast<double>(next_) / spec_.rate_hz;
        const double phase = std::fmod(time_s * kPhantomBeatHz, 1.0);
        const double icp = phantom_icp(time_s);
        const double stroke = 1 + 0.015 * stroke_;
        const double pressure = stroke * (pump_pulse(phase, 0.22) - 0.5);
        const double light = stroke * (1 + 0.02 * coupling_) * (1.15 - 0.012 * icp) *
                             pump_pulse(phase, 0.26 + 0.001 * icp + 0.002 * stroke_);
        const std::array sample{icp + (2 + 0.1 * icp) * pressure + 0.03 * noise(),
                                110 + 1.5 * stroke_ + 45 * pressure + 0.12 * noise(),
                                2 + light + 0.008 * noise()};
        for (std::size_t wave = 0; wave < waves.size(); ++wave) {
            waves[wave].push_back(static_cast<float>(std::round(1000 * sample[wave]) / 1000));
        }
    }
    for (ChannelId channel = 0; channel < waves.size(); ++channel) {
        sink.on_samples({channel, start_s, spec_.rate_hz, waves[channel]});
    }
    return true;
}

}  // namespace monro::acquisition
