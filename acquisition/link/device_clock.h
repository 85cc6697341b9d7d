#pragma once

#include "acquisition/link/drift_fit.h"
#include "acquisition/protocols/common/device_kind.h"

#include <optional>

namespace monro::acquisition {

/// Places one device's samples on the host's clock.
///
/// The placing follows the DriftFit in steps of less than half a sample, so samples keep their
/// values, their order and their nominal rate. Only a clock worse than a crystal gets a rate of its
/// own.
class DeviceClock {
public:
    /// Samples that wait to be placed, on the device's clock.
    struct Batch {
        double start_s = 0;
        double end_s = 0;
        double longest_block_s = 0;
        double highest_rate_hz = 0;
    };
    enum class Step : std::uint8_t { None, Forward, Back };

    explicit DeviceClock(const Timing& timing);

    /// The samples up to `device_s` have arrived.
    void observe(double device_s, double arrival_s);
    /// True at first, and while samples come late: a stall will catch up, and a loss will not.
    [[nodiscard]] bool undecided(double now_s) const;
    /// Readies the placing of a batch, decided or not. Says whether the device's time had to jump.
    Step prepare(const Batch& batch);
    /// The device's times from here on have no known relation to those before.
    void restart();

    [[nodiscard]] double host_s(double device_s) const {
        return anchor_host_s_ + (device_s - anchor_device_s_) * scale_;
    }
    [[nodiscard]] double host_rate_hz(double rate_hz) const { return rate_hz / scale_; }
    /// Positive for a device that runs fast.
    [[nodiscard]] double drift_ppm() const { return (1 / (1 + fit_.slope()) - 1) * 1e6; }
    /// The device's true rate over its stated one, while that is beyond any clock's error.
    [[nodiscard]] std::optional<double> wrong_rate() const { return wrong_rate_; }

private:
    struct Arrival {
        double device_s;
        double arrival_s;
    };

    void check_rate(const Arrival& arrival);
    void refit_to_held();
    void steer(const Batch& batch);

    double late_s_;
    DriftFit fit_;
    std::vector<Arrival> held_;
    bool anchored_ = false;
    bool found_loss_ = false;
    double anchor_device_s_ = 0;
    double anchor_host_s_ = 0;
    double scale_ = 1;
    bool steering_ = false;
    double steered_s_ = 0;
    std::optional<double> placed_until_s_;
    std::optional<Arrival> window_start_;
    double last_arrival_s_ = 0;
    double last_excess_s_ = 0;
    std::optional<double> wrong_rate_;
};

}  // namespace monro::acquisition
