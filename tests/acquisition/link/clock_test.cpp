#include "acquisition/link/device_link.h"
#include "acquisition/protocols/protocols.h"

#include <gmock/gmock.h>

#include <cmath>
#include <random>

namespace monro::acquisition {
namespace {

/// A device whose clock drifts, and whose blocks arrive late by a fixed delay and a random one.
class DriftingDevice final : public SourceSink {
public:
    struct Setup {
        const char* protocol;
        double rate_hz;
        std::size_t block;
        double ppm;
        double jitter_s = 0.05;
        double delay_s = 0;
        unsigned seed = 1;
    };

    explicit DriftingDevice(const Setup& setup)
        : setup_(setup),
          link_("device", find_kind(protocol_kinds(), setup.protocol), setup.delay_s,
                {{{"wave", "", setup.rate_hz}}}, *this),
          block_(setup.block),
          random_(setup.seed) {
        link_.opened(0);
    }

    void run_until(double time_s) {
        const auto size = static_cast<double>(block_.size());
        while (true_s(taken_ + size) < time_s) {
            link_.on_measurement({"wave", "", setup_.rate_hz, sent_ / setup_.rate_hz, block_});
            sent_ += size;
            taken_ += size;
            const double jitter_s = std::uniform_real_distribution(0.0, setup_.jitter_s)(random_);
            arrival_s_ = std::max(arrival_s_, true_s(taken_ - 1) + setup_.delay_s + jitter_s);
            link_.polled(arrival_s_);
        }
    }
    /// Samples vanish, and the device does not count them.
    void lose(double samples) { taken_ += samples; }
    /// This computer reads nothing until then.
    void stall_until(double time_s) { arrival_s_ = time_s; }

    void on_samples(const SampleBlock& block) override {
        worst_step =
            placed > 0 ? std::max(worst_step, std::abs(block.start_s - end_s_) * block.rate_hz) : 0;
        error_s = block.start_s - true_s(placed + taken_ - sent_);
        placed += static_cast<double>(block.values.size());
        end_s_ = block.end_s();
        rate_hz = block.rate_hz;
    }
    void on_gap(const Gap& gap) override { gaps.push_back(gap); }
    void on_event(const Event& event) override {
        marks += event.kind == event_kind::kArtefact ? 1 : 0;
    }
    [[nodiscard]] const LinkStatus& status() const { return link_.health().status(); }
    [[nodiscard]] double sent() const { return sent_; }

    /// Of the newest block's time.
    double error_s = 0;
    int marks = 0;
    double placed = 0;
    double worst_step = 0;
    double rate_hz = 0;
    std::vector<Gap> gaps;

private:
    [[nodiscard]] double true_s(double sample) const {
        return 0.3 + sample / setup_.rate_hz / (1 + setup_.ppm * 1e-6);
    }

    Setup setup_;
    DeviceLink link_;
    std::vector<float> block_;
    std::mt19937 random_;
    double taken_ = 0;
    double sent_ = 0;
    double arrival_s_ = 0;
    double end_s_ = 0;
};

/// Widens the spreads, in ms, between three devices' errors in the first minute, the second, and
/// all later ones.
void measure_spread(int seconds, unsigned seed, std::array<double, 3>& widest_ms) {
    DriftingDevice ge({"ge", 100, 100, 100, 0.05, 0.3, seed});
    DriftingDevice philips({"philips", 125, 32, -100, 0.05, 0, seed + 1000});
    DriftingDevice nonin({"nonin", 75, 25, 100, 0.05, 0.05, seed + 2000});
    for (int time_s = 3; time_s <= seconds; ++time_s) {
        for (DriftingDevice* device : {&ge, &philips, &nonin}) {
            device->run_until(time_s);
        }
        const auto [least, most] = std::minmax({ge.error_s, philips.error_s, nonin.error_s});
        double& widest = widest_ms.at(static_cast<std::size_t>(std::min(time_s / 60, 2)));
        widest = std::max(widest, 1000 * (most - least));
    }
    for (const DriftingDevice* device : {&ge, &philips, &nonin}) {
        EXPECT_EQ(device->placed, device->sent());
        EXPECT_TRUE(device->gaps.empty());
        EXPECT_LT(device->worst_step, 0.5);
    }
    if (seconds > 3600) {
        EXPECT_NEAR(ge.status().drift_ppm, 100, 2);
        EXPECT_NEAR(philips.status().drift_ppm, -100, 2);
        EXPECT_EQ(ge.rate_hz, 100);
    }
}

TEST(DeviceClock, KeepsDriftingDevicesTogetherForADay) {
    std::array<double, 3> day_ms{};
    std::array<double, 3> starts_ms{};
    measure_spread(86400, 1, day_ms);
    for (unsigned seed = 2; seed < 102; ++seed) {
        measure_spread(600, seed, starts_ms);
    }
    std::cout << "Widest spread in ms, in minute 1, minute 2 and later: one day "
              << testing::PrintToString(day_ms) << ", 100 starts "
              << testing::PrintToString(starts_ms) << "\n";
    EXPECT_LT(std::max(day_ms[1], day_ms[2]), 10);
    EXPECT_LT(starts_ms[2], 10);
    // One arrival says no more than its jitter.
    EXPECT_LT(starts_ms[0], 50);
}

TEST(DeviceClock, GivesAPoorClockItsOwnRate) {
    for (const double ppm : {-30000.0, -4000.0, 1000.0, 20000.0}) {
        DriftingDevice device({"lines", 100, 2, ppm, 0.02});
        device.run_until(300);
        EXPECT_NEAR(device.rate_hz, 100 * (1 + ppm * 1e-6), 0.02);
        EXPECT_NEAR(device.error_s, 0, 0.01) << ppm;
        EXPECT_EQ(device.placed, device.sent());
        EXPECT_TRUE(device.gaps.empty()) << ppm;
    }
}

TEST(DeviceClock, WithholdsADeviceWhoseRateIsSetWrongly) {
    for (const double ppm : {-500'000.0, -150'000.0, 250'000.0, 9'000'000.0}) {
        DriftingDevice device({"lines", 100, 2, ppm, 0.02});
        device.run_until(8);
        const double placed = device.placed;
        device.run_until(60);
        EXPECT_EQ(device.placed, placed) << ppm;
        EXPECT_EQ(device.marks, 1);
        EXPECT_THAT(device.status().reason, testing::HasSubstr(ppm > 0 ? "faster" : "more slowly"));
    }
}

TEST(DeviceClock, TellsAStallFromALossThatNobodyReports) {
    DriftingDevice device({"cms50", 60, 1, 50, 0.02});
    device.run_until(30);
    device.stall_until(36);
    device.run_until(60);
    EXPECT_TRUE(device.gaps.empty());
    EXPECT_NEAR(device.error_s, 0, 0.005);
    device.lose(18);
    device.run_until(62);
    ASSERT_EQ(device.gaps.size(), 1);
    EXPECT_NEAR(device.gaps[0].start_s, 60, 0.03);
    EXPECT_NEAR(device.gaps[0].end_s, 60.3, 0.03);
    EXPECT_NEAR(device.error_s, 0, 0.005);
    EXPECT_EQ(device.placed, device.sent());
    EXPECT_EQ(device.status().gaps, 1);
}

}  // namespace
}  // namespace monro::acquisition
