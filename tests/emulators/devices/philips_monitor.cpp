#include "acquisition/protocols/philips/messages.h"
#include "tests/emulators/devices/emulator.h"

#include <algorithm>
#include <deque>
#include <map>
#include <set>

namespace monro::test {
namespace {

namespace philips = acquisition::philips;
using acquisition::from_hex;
using Writer = acquisition::ByteWriter;

Bytes philips_attribute(std::size_t id, const Writer& value) {
    return Writer().u16(id).counted(value.bytes()).bytes();
}

Bytes philips_list(const std::vector<Bytes>& items) {
    Writer joined;
    for (const Bytes& item : items) {
        joined.raw(item);
    }
    return Writer().u16(items.size()).counted(joined.bytes()).bytes();
}

/// Has ICP, ABP and Pleth. It keeps the real monitor's rate limits and time-outs, sends each wave's
/// context in turn, splits its results, and its tick count wraps 6 s after switching on.
class PhilipsMonitor final : public Emulator {
public:
    explicit PhilipsMonitor(Playback playback) : playback_(std::move(playback)) {}

    Bytes step(ByteSpan input, double now_s) override {
        now_s_ = now_s;
        for (const Bytes& message : philips::messages_in(frames_, input)) {
            if (arrivals_.size() < 4 || now_s - arrivals_[arrivals_.size() - 4] > 0.128) {
                arrivals_.push_back(now_s);
                arrivals_.erase(arrivals_.begin(), arrivals_.end() - std::min<std::ptrdiff_t>(
                                                                         4, std::ssize(arrivals_)));
                take(message);
            }
        }
        if (associated_) {
            keep_association();
        }
        for (; (block_ + 1) * kBlockSeconds <= now_s; ++block_) {
            stream();
        }
        return std::exchange(output_, Writer()).bytes();
    }

    void change(Fault fault) override {
        if (fault == Fault::Relabel) {
            ids_[0] = ids_[0] == 0x5808 ? 0x4A44 : 0x5808;
        }
        in_kpa_ = in_kpa_ != (fault == Fault::Rescale);
    }

private:
    static constexpr double kBlockSeconds = 0.256;
    static constexpr std::size_t kPleth = 2;
    static constexpr std::size_t kWaveClass = 9;
    static constexpr std::size_t kNumericClass = 6;

    struct Poll {
        std::uint16_t invoke_id = 0;
        std::uint16_t action = 0;
        std::uint16_t number = 0;
        std::uint16_t polled = 0;
        std::uint16_t group = 0;
        double until_s = 0;
        std::size_t sequence = 0;
    };

    void say(ByteSpan message) { output_.raw(philips::to_frame(message)); }
    bool too_soon(std::size_t topic) {
        double& last_s = last_taken_s_.try_emplace(topic, -1).first->second;
        const bool soon = now_s_ - last_s < 1;
        last_s = soon ? last_s : now_s_;
        return soon;
    }
    [[nodiscard]] std::size_t ticks() const { return 0xFFFF4000U + 2048 * count_of(block_); }

    void take(const Bytes& message) {
        heard_s_ = now_s_;
        if (message[0] == philips::kDataExport) {
            if (const auto envelope = philips::open_envelope(message); envelope && associated_) {
                take_data(*envelope);
            }
        } else if (too_soon(0)) {
            return;
        } else if (message[0] != 0x0D) {
            associated_ = false;
        } else if (!associated_ && message.size() == 238) {
            associated_ = true;
            confirmed_ = false;
            announcements_ = 0;
            polls_.clear();
            wanted_.clear();
            say(Writer()
                    .raw(from_hex("0E 5A BE 80 28 80 02 01 02 81"))
                    .raw(ByteSpan(message).subspan(149))
                    .bytes());
        }
    }

    void keep_association() {
        const bool due = !confirmed_ && (announcements_ == 0 || now_s_ - announced_s_ > 3);
        if (now_s_ - heard_s_ > 10 || (due && announcements_ == 3)) {
            say(philips::abort_message());
            associated_ = false;
        } else if (due) {
            const Bytes created =
                Writer()
                    .u16(0x21)
                    .u32(0)
                    .raw(philips_list({philips_attribute(0x0946, Writer().u16(0x4000))}))
                    .bytes();
            const Bytes body = Writer()
                                   .u16(0x21)
                                   .u32(0)
                                   .u32(ticks())
                                   .u16(philips::kMonitorCreated)
                                   .counted(created)
                                   .bytes();
            say(philips::write_envelope(
                {philips::Operation::Invoke, 1, philips::Command::ConfirmedEvent, body}));
            ++announcements_;
            announced_s_ = now_s_;
        }
    }

    void take_data(const philips::Envelope& envelope) {
        acquisition::ByteReader body(envelope.body);
        body.skip(10);
        if (envelope.operation == philips::Operation::Result) {
            confirmed_ = confirmed_ || envelope.invoke_id == 1;
        } else if (confirmed_ && envelope.command == philips::Command::ConfirmedSet) {
            body.skip(14);
            for (wanted_.clear(); body.left() >= 4;) {
                wanted_.insert(body.u32() - 0x20000);
            }
        } else if (confirmed_) {
            Poll poll{envelope.invoke_id, body.u16()};
            body.skip(2);
            poll.number = body.u16();
            body.skip(2);
            poll.polled = body.u16();
            poll.group = body.u16();
            body.skip(8);
            poll.until_s = now_s_ + body.u32() / philips::kTicksPerSecond;
            if (!too_soon(poll.polled)) {
                answer(poll);
            }
        }
    }

    void answer(Poll poll) {
        std::vector<Bytes> objects;
        for (const std::size_t wave :
             poll.polled == kWaveClass ? exported() : std::vector<std::size_t>()) {
            objects.push_back(object(wave, context(wave, poll.group)));
        }
        // The first reply holds no samples, and its time is later than that of the next.
        reply(poll, objects, ticks() + 1024, false);
        if (poll.action == philips::kExtendedPoll) {
            polls_[poll.polled] = poll;
        }
    }

    void stream() {
        std::erase_if(polls_, [&](const auto& entry) {
            return !associated_ || now_s_ > entry.second.until_s;
        });
        const std::size_t block = count_of(block_);
        if (const auto found = polls_.find(kWaveClass); found != polls_.end()) {
            const std::vector<std::size_t> waves = exported();
            ++found->second.sequence;
            for (std::size_t i = 0; i < waves.size(); ++i) {
                std::vector<Bytes> attributes = block % (4 * waves.size()) == 4 * i
                                                    ? context(waves[i], 0)
                                                    : std::vector<Bytes>();
                attributes.insert(attributes.begin(), samples(waves[i]));
                reply(found->second, {object(waves[i], attributes)}, ticks(), true);
            }
            reply(found->second, {}, ticks(), false);
        }
        if (const auto found = polls_.find(kNumericClass);
            found != polls_.end() && block % 4 == 0) {
            ++found->second.sequence;
            reply(
                found->second,
                {object(50, {philips_attribute(
                                0x0950, Writer().u16(0x4182).u16(0).u16(0x0AA0).u32(0xFF0002BC))})},
                ticks(), false);
        }
    }

    [[nodiscard]] std::vector<std::size_t> exported() const {
        std::vector<std::size_t> waves{0, 1, 2};
        std::erase_if(waves, [&](std::size_t wave) { return !wanted_.contains(ids_.at(wave)); });
        return waves;
    }

    static Bytes object(std::size_t handle, const std::vector<Bytes>& attributes) {
        return Writer().u16(700 + handle).raw(philips_list(attributes)).bytes();
    }

    [[nodiscard]] std::vector<Bytes> context(std::size_t wave, std::uint16_t group) const {
        std::vector<Bytes> attributes;
        if (group != 0x0810) {
            attributes.push_back(
                philips_attribute(0x096D, Writer().u16(32).u8(16).u8(14).u16(0x1000)));
            attributes.push_back(philips_attribute(0x098D, Writer().u32(64)));
        }
        if (group != 0x0811) {
            // -40 to 520 mmHg at 16 counts each, or -5 to 70 kPa at 200.
            const char* pressure = in_kpa_ ? "FF FF FF CE 01 00 00 07 00 00 3A 98"
                                           : "00 FF FF D8 00 00 02 08 00 A0 23 A0";
            const std::size_t pressure_unit = in_kpa_ ? 0x0F03 : 0x0F20;
            attributes.push_back(philips_attribute(
                0x096F, Writer().raw(from_hex(wave == kPleth ? "00 7F FF FF 00 7F FF FF 00 00 0F FF"
                                                             : pressure))));
            attributes.push_back(
                philips_attribute(0x0996, Writer().u16(wave == kPleth ? 0x0200 : pressure_unit)));
        }
        return attributes;
    }

    [[nodiscard]] Bytes samples(std::size_t wave) const {
        Writer counts;
        for (int i = 0; i < 32; ++i) {
            const double time_s = (block_ * 32 + i) / 125;
            const double mmhg = (wave == 0 ? playback_.icp : playback_.abp)(time_s);
            const double pressure = in_kpa_ ? (mmhg / 7.50062 + 5) * 200 : 800 + 16 * mmhg;
            counts.u16(count_of(wave == kPleth ? 4095 * playback_.pleth(time_s) : pressure));
        }
        return philips_attribute(0x096E,
                                 Writer().u16(ids_.at(wave)).u16(0).counted(counts.bytes()));
    }

    void reply(const Poll& poll, const std::vector<Bytes>& objects, std::size_t time, bool linked) {
        Writer result;
        result.u16(poll.number);
        if (poll.action == philips::kExtendedPoll) {
            result.u16(poll.sequence);
        }
        result.u32(time).u32(0xFFFFFFFF).u32(0xFFFFFFFF).u16(1).u16(poll.polled).u16(poll.group);
        result.raw(philips_list({Writer().u16(0).raw(philips_list(objects)).bytes()}));
        Writer inner = linked ? Writer().u16(0x0201) : Writer();
        inner.u16(poll.invoke_id)
            .u16(7)
            .counted(Writer().u16(0x21).u32(0).u16(poll.action).counted(result.bytes()).bytes());
        say(Writer().u32(0xE1000002).u16(linked ? 5 : 2).counted(inner.bytes()).bytes());
    }

    Playback playback_;
    acquisition::Deframer frames_{philips::kFraming};
    Writer output_;
    double now_s_ = 0;
    double block_ = 0;
    std::deque<double> arrivals_;
    std::map<std::size_t, double> last_taken_s_;
    bool associated_ = false;
    bool confirmed_ = false;
    int announcements_ = 0;
    double announced_s_ = 0;
    double heard_s_ = 0;
    std::set<std::size_t> wanted_;
    std::map<std::size_t, Poll> polls_;
    std::array<std::size_t, 3> ids_{0x5808, 0x4A14, 0x4BB4};
    bool in_kpa_ = false;
};

}  // namespace

std::unique_ptr<Emulator> emulate_philips(const Playback& playback) {
    return std::make_unique<PhilipsMonitor>(playback);
}

}  // namespace monro::test
