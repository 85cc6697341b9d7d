// The two protocols of Contec's CMS50 oximeters. Neither has a checksum or a counter: only bit 7
// marks where a packet starts, so a packet counts once the next one starts in the right place.
#include "acquisition/protocols/protocols.h"
#include "core/signal/samples.h"

#include <algorithm>
#include <cmath>

namespace monro::acquisition {
namespace {

constexpr int kCms50RateHz = 60;
constexpr std::size_t kOlderBytes = 5;
constexpr std::size_t kNewerBytes = 9;
// Noise imitates one packet in 32, and this many in a row practically never.
constexpr std::size_t kPacketsToLock = 8;
constexpr double kCms50KeepAliveSeconds = 5;
constexpr double kCms50RestartSeconds = 1;

bool high_bit(std::uint8_t byte) {
    return byte >= 0x80;
}

/// Whether `bytes` opens with `count` live packets of this size, and then with another's start.
bool holds_packets(ByteSpan bytes, std::size_t size, std::size_t count) {
    for (std::size_t i = 0; i <= count * size && i < bytes.size(); ++i) {
        const bool first = i % size == 0;
        if (high_bit(bytes[i]) != (first == (size == kOlderBytes)) ||
            (size == kNewerBytes && first && i < count * size && bytes[i] != 1)) {
            return false;
        }
    }
    return bytes.size() >= count * size;
}

struct Cms50Values {
    unsigned pleth = 0;
    unsigned pulse = 0;
    unsigned spo2 = 0;
    bool finger_out = false;
    bool searching = false;
};

Cms50Values parse_cms50(ByteSpan packet) {
    if (packet.size() == kOlderBytes) {
        return {packet[1], (packet[2] & 0x40U) * 2 + packet[3], packet[4],
                ((packet[0] | packet[2]) & 0x10U) != 0, (packet[2] & 0x20U) != 0};
    }
    const auto data = [&](unsigned index) {
        return (packet[2 + index] & 0x7FU) | (((packet[1] >> index) & 1U) << 7U);
    };
    return {data(1) & 0x7FU, data(3), data(4), (data(0) & 0x90U) != 0, (data(1) & 0x80U) != 0};
}

class Cms50 final : public Protocol {
public:
    Cms50(const ProtocolSetup& setup, DeviceSink& sink)
        : sink_(sink), may_ask_(setup.options.at("version") != "older") {}

    void feed(ByteSpan bytes, double now_s) override {
        for (const std::uint8_t byte : bytes) {
            pending_.push_back(byte);
            if (!locked_ && pending_.size() > kPacketsToLock * kNewerBytes) {
                search();
            }
            while (locked_ && pending_.size() > size_) {
                take_packet();
                heard_s_ = now_s;
            }
        }
    }

    void tick(double now_s) override {
        if (now_s - std::max(heard_s_, asked_s_) > kCms50RestartSeconds) {
            command(0xA1);
            asked_s_ = now_s;
        } else if (now_s - asked_s_ > kCms50KeepAliveSeconds) {
            command(0xAF);
            asked_s_ = now_s;
        }
    }

    void stop() override { command(0xA2); }

    void finish() override {
        if (locked_ && pending_.size() == size_) {
            take_packet();
        } else if (!pending_.empty() && (locked_ || size_ == 0)) {
            sink_.on_bad_frame();
        }
    }

private:
    void command(std::uint8_t code) {
        if (may_ask_ && size_ != kOlderBytes) {
            send(Bytes{0x7D, 0x81, code, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80});
        }
    }

    void search() {
        for (const std::size_t size : {kOlderBytes, kNewerBytes}) {
            if (holds_packets(pending_, size, kPacketsToLock)) {
                if (size_ != 0) {
                    samples_ +=
                        std::llround(static_cast<double>(skipped_) / static_cast<double>(size));
                    sink_.on_loss("packets were damaged", Loss::Estimated);
                }
                size_ = size;
                skipped_ = 0;
                locked_ = true;
                return;
            }
        }
        pending_.erase(pending_.begin());
        if (++skipped_ == 2 * kNewerBytes && size_ == 0) {
            sink_.on_bad_frame();
        }
    }

    void take_packet() {
        if (!holds_packets(pending_, size_, 1)) {
            sink_.on_bad_frame();
            locked_ = false;
            return;
        }
        const Cms50Values values = parse_cms50(ByteSpan(pending_).first(size_));
        pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(size_));
        const double time_s = static_cast<double>(samples_) / kCms50RateHz;
        const float pleth = values.finger_out ? kMissing : static_cast<float>(values.pleth);
        sink_.on_frame("sample");
        sink_.on_measurement({"Pleth", "", kCms50RateHz, time_s, {&pleth, 1}});
        if (samples_++ % kCms50RateHz == 0) {
            const auto number = [&](unsigned value, unsigned most) {
                return values.finger_out || values.searching || value == 0 || value > most
                           ? kMissing
                           : static_cast<float>(value);
            };
            sink_.on_numeric("Pulse", "1/min", time_s, number(values.pulse, 254));
            sink_.on_numeric("SpO2", "%", time_s, number(values.spo2, 100));
            sink_.on_condition(values.finger_out ? "the sensor is off the finger" : "");
        }
    }

    DeviceSink& sink_;
    bool may_ask_;
    Bytes pending_;
    bool locked_ = false;
    /// Of the packets that the device sends; 0 until that is known.
    std::size_t size_ = 0;
    std::size_t skipped_ = 0;
    std::int64_t samples_ = 0;
    double heard_s_ = -1e9;
    double asked_s_ = -1e9;
};

LineSettings cms50_line(const Options& options, int silent_tries) {
    const std::string& version = options.at("version");
    const bool older = version == "older" || (version == "auto" && silent_tries % 2 == 1);
    return older ? LineSettings{.baud = 19200, .parity = Parity::Odd} : LineSettings{};
}

}  // namespace

DeviceKind cms50_kind() {
    return {.name = "cms50",
            .title = "Contec CMS50 oximeter",
            .remedy = "switch it on, and use Contec's own cable, which holds the adapter",
            .options = {{"version",
                         "Protocol",
                         "auto",
                         "The newer one (firmware 4.6) runs at 115200 baud, the older at 19200; "
                         "auto tries them in turn.",
                         {"auto", "newer", "older"}}},
            .timing = {.reopen_s = 4},
            .signals =
                [](const Options&) {
                    return std::vector<SignalInfo>{
                        {"Pleth", "", kCms50RateHz}, {"SpO2", "%"}, {"Pulse", "1/min"}};
                },
            .line = cms50_line,
            .make_protocol = make_protocol<Cms50>};
}

}  // namespace monro::acquisition
