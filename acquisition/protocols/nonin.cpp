// Nonin's data formats 2 and 7 (model 9560 specification): 75 frames a second, 25 to a packet.
#include "acquisition/protocols/protocols.h"
#include "core/signal/samples.h"

#include <cmath>

namespace monro::acquisition {
namespace {

constexpr double kNoninRateHz = 75;
constexpr std::size_t kNoninFrameBytes = 5;
constexpr int kPacketFrames = 25;
constexpr unsigned kFirstOfPacket = 0x01;
constexpr unsigned kSensorAlarm = 0x08;
constexpr unsigned kOutOfTrack = 0x10;
constexpr unsigned kSensorDisconnected = 0x40;

struct NoninFrame {
    int format = 0;
    unsigned status = 0;
    unsigned pleth = 0;
    unsigned slow = 0;

    [[nodiscard]] bool starts_packet() const { return (status & kFirstOfPacket) != 0; }
};

std::optional<NoninFrame> parse_nonin(ByteSpan bytes) {
    if (byte_sum(bytes.first(4)) != bytes[4]) {
        return std::nullopt;
    }
    if (bytes[0] == 1 && bytes[1] >= 0x80) {
        return NoninFrame{2, bytes[1], bytes[2], bytes[3]};
    }
    if (bytes[0] >= 0x80) {
        return NoninFrame{7, bytes[0], bytes[1] * 256U + bytes[2], bytes[3]};
    }
    return std::nullopt;
}

/// The place in its packet of the first frame, if a whole packet's worth of frames follows.
/// Fewer would not do: a flat pleth passes the checksum at a wrong alignment too.
std::optional<int> find_packet_phase(ByteSpan bytes) {
    const std::optional<NoninFrame> first = parse_nonin(bytes);
    int starts = 0;
    int phase = 0;
    for (int index = 0; index < kPacketFrames; ++index) {
        const auto frame =
            parse_nonin(bytes.subspan(static_cast<std::size_t>(index) * kNoninFrameBytes));
        if (!frame || frame->format != first->format) {
            return std::nullopt;
        }
        if (frame->starts_packet()) {
            ++starts;
            phase = (kPacketFrames - index) % kPacketFrames;
        }
    }
    return starts == 1 ? std::optional(phase) : std::nullopt;
}

class Nonin final : public Protocol {
public:
    Nonin(const ProtocolSetup& setup, DeviceSink& sink)
        : sink_(sink), format_to_select_(setup.options.at("format")) {}

    void start(double /*now_s*/) override {
        if (format_to_select_ != "keep") {
            send(from_hex(format_to_select_ == "2" ? "02 70 02 02 02 03" : "02 70 02 02 07 03"));
        }
    }

    void feed(ByteSpan bytes, double /*now_s*/) override {
        for (const std::uint8_t byte : bytes) {
            pending_.push_back(byte);
            if (!locked_ && pending_.size() >= kPacketFrames * kNoninFrameBytes) {
                search();
            }
            while (locked_ && pending_.size() >= kNoninFrameBytes) {
                take_frame();
            }
        }
    }

    void finish() override {
        if (!pending_.empty() && (locked_ || format_ == 0)) {
            sink_.on_bad_frame();
        }
    }

private:
    void search() {
        const std::optional<int> phase = find_packet_phase(pending_);
        if (!phase) {
            pending_.erase(pending_.begin());
            if (++skipped_ == kPacketFrames * kNoninFrameBytes && format_ == 0) {
                sink_.on_bad_frame();
            }
            return;
        }
        const int format = parse_nonin(pending_)->format;
        if (format_ != 0) {
            const int short_of_packets = (*phase - phase_ + kPacketFrames) % kPacketFrames;
            const double frames = static_cast<double>(skipped_) / kNoninFrameBytes;
            const double packets =
                std::max(0.0, std::round((frames - short_of_packets) / kPacketFrames));
            frames_ += short_of_packets + packets * kPacketFrames;
            sink_.on_loss("frames were damaged or lost", Loss::Estimated);
            if (format != format_) {
                sink_.on_change("the data format changed, and with it the scale of Pleth");
            }
        }
        format_ = format;
        phase_ = *phase;
        skipped_ = 0;
        rate_high_.reset();
        locked_ = true;
    }

    void take_frame() {
        const std::optional<NoninFrame> frame = parse_nonin(pending_);
        if (!frame || frame->format != format_ || frame->starts_packet() != (phase_ == 0)) {
            sink_.on_bad_frame();
            locked_ = false;
            return;
        }
        pending_.erase(pending_.begin(), pending_.begin() + kNoninFrameBytes);
        const bool usable = (frame->status & (kSensorAlarm | kSensorDisconnected)) == 0;
        const float pleth = usable ? static_cast<float>(frame->pleth) : kMissing;
        const double time_s = frames_++ / kNoninRateHz;
        sink_.on_frame("sample");
        sink_.on_measurement({"Pleth", "", kNoninRateHz, time_s, {&pleth, 1}});
        take_slow_value(*frame, usable && (frame->status & kOutOfTrack) == 0, time_s);
        if (phase_ == 0) {
            sink_.on_condition(usable ? "" : "the sensor is off the finger or unplugged");
        }
        phase_ = (phase_ + 1) % kPacketFrames;
    }

    void take_slow_value(const NoninFrame& frame, bool tracking, double time_s) {
        const unsigned low = frame.slow & 0x7FU;
        if (phase_ == 0) {
            rate_high_ = frame.slow & 3U;
        } else if (phase_ == 1 && rate_high_) {
            const unsigned rate = *rate_high_ * 128 + low;
            sink_.on_numeric("Pulse", "1/min", time_s,
                             tracking && rate != 511 ? static_cast<float>(rate) : kMissing);
        } else if (phase_ == 2) {
            sink_.on_numeric("SpO2", "%", time_s,
                             tracking && low <= 100 ? static_cast<float>(low) : kMissing);
        }
    }

    DeviceSink& sink_;
    std::string format_to_select_;
    Bytes pending_;
    bool locked_ = false;
    int format_ = 0;
    int phase_ = 0;
    std::size_t skipped_ = 0;
    double frames_ = 0;
    std::optional<unsigned> rate_high_;
};

}  // namespace

DeviceKind nonin_kind() {
    return {.name = "nonin",
            .title = "Nonin oximeter",
            .remedy = "check its cable and power, and that it is set to data format 2 or 7",
            .options = {{"format",
                         "Select format",
                         "keep",
                         "Either format is recognised. Only the model 9560 can be told which to "
                         "send; 7 keeps the pulse's shape.",
                         {"keep", "2", "7"}}},
            .timing = {.late_s = 0.2},
            .signals =
                [](const Options&) {
                    return std::vector<SignalInfo>{
                        {"Pleth", "", kNoninRateHz}, {"SpO2", "%"}, {"Pulse", "1/min"}};
                },
            .line = [](const Options&, int) { return LineSettings{.baud = 9600}; },
            .make_protocol = make_protocol<Nonin>};
}

}  // namespace monro::acquisition
