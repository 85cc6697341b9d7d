#include "acquisition/rig/open_rig.h"

#include "acquisition/daq/comedi_card.h"
#include "acquisition/io/serial_port.h"
#include "acquisition/rig/rig_emulator.h"
#include "core/signal/error.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <thread>

namespace monro::acquisition {
namespace {

constexpr double kDegreesPerVolt = 10;
// Ten bits a byte, and a margin so that no queue builds up in the port.
constexpr double kBitsPerByte = 12;
constexpr double kBlockedLineSeconds = 0.1;

class RealRigClock final : public RigClock {
public:
    [[nodiscard]] double now_s() override {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }
    void wait_until(double time_s) override {
        std::this_thread::sleep_until(start_ + std::chrono::duration<double>(time_s));
    }

private:
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

class JumpingRigClock final : public RigClock {
public:
    [[nodiscard]] double now_s() override { return now_s_; }
    void wait_until(double time_s) override { now_s_ = std::max(now_s_, time_s); }

private:
    double now_s_ = 0;
};

/// A rig whose measurements come as lines.
class LineRig : public model::Rig {
public:
    explicit LineRig(std::shared_ptr<RigClock> clock) : clock_(std::move(clock)) {}

    [[nodiscard]] std::optional<model::RigFeedback> receive() final {
        parser_.feed(read());
        return parser_.next_feedback();
    }
    [[nodiscard]] double now_s() final { return clock_->now_s(); }
    void wait_until(double time_s) final { clock_->wait_until(time_s); }

private:
    virtual std::string read() = 0;

    std::shared_ptr<RigClock> clock_;
    RigLineParser parser_;
};

class EmulatedRig final : public LineRig {
public:
    EmulatedRig(const model::Valve& valve, std::shared_ptr<RigClock> clock)
        : LineRig(std::move(clock)), emulator_(valve) {}

    void send(const model::SetPoint& point) override {
        emulator_.receive(set_point_line(point), now_s());
    }

private:
    std::string read() override { return emulator_.transmit(now_s()); }

    RigEmulator emulator_;
};

/// Measurements come through a serial port. Set points go through it too, or through a DAQ card.
class WiredRig final : public LineRig {
public:
    WiredRig(const model::RigSettings& settings, std::shared_ptr<RigClock> clock)
        : LineRig(std::move(clock)),
          settings_(settings),
          port_(settings.port, {.baud = settings.baud}) {
        if (settings.kind == model::RigKind::Daq) {
            card_.emplace(settings.card);
        }
    }

    void send(const model::SetPoint& point) override {
        if (!card_) {
            write_line(set_point_line(point));
            return;
        }
        card_->write_volts(0, point.icp / settings_.mmhg_per_volt);
        card_->write_volts(1, point.peritoneal / settings_.mmhg_per_volt);
        if (settings_.angle_outputs) {
            card_->write_volts(2, point.trunk_deg / kDegreesPerVolt);
            card_->write_volts(3, point.head_deg / kDegreesPerVolt);
        } else if (point.trunk_deg != 0 || point.head_deg != 0) {
            throw Error("the patient sits up, but the rig has no angle outputs");
        }
    }

private:
    // A slow line carries fewer set points, but each of them fresh.
    void write_line(const std::string& line) {
        const double time_s = now_s();
        if (time_s < free_s_) {
            return;
        }
        if (port_.write(std::vector<std::uint8_t>(line.begin(), line.end()))) {
            free_s_ = time_s + kBitsPerByte * static_cast<double>(line.size()) / settings_.baud;
            blocked_since_s_ = HUGE_VAL;
            return;
        }
        blocked_since_s_ = std::min(blocked_since_s_, time_s);
        if (time_s - blocked_since_s_ > kBlockedLineSeconds) {
            throw Error(settings_.port + " takes no more set points");
        }
    }

    std::string read() override {
        std::array<std::uint8_t, 1024> bytes{};
        return {bytes.data(), bytes.data() + port_.read(bytes)};
    }

    model::RigSettings settings_;
    SerialPort port_;
    std::optional<ComediCard> card_;
    double free_s_ = 0;
    double blocked_since_s_ = HUGE_VAL;
};

}  // namespace

std::unique_ptr<model::Rig> open_rig(const model::RigSettings& settings,
                                     std::shared_ptr<RigClock> clock) {
    const bool emulated = settings.kind == model::RigKind::Emulated;
    if (!clock && emulated && !settings.real_time) {
        clock = std::make_shared<JumpingRigClock>();
    } else if (!clock) {
        clock = std::make_shared<RealRigClock>();
    }
    if (emulated) {
        return std::make_unique<EmulatedRig>(settings.emulated_valve, std::move(clock));
    }
    if (settings.port.empty()) {
        throw Error("name the serial port of the rig or of its flow sensor");
    }
    return std::make_unique<WiredRig>(settings, std::move(clock));
}

}  // namespace monro::acquisition
