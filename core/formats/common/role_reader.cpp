#include "core/formats/common/role_reader.h"

#include "core/formats/common/channel_names.h"
#include "core/formats/common/encoding.h"
#include "core/formats/common/warnings.h"
#include "core/signal/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace monro::formats {
namespace {

constexpr float kIcmMissingCode = -99999;
// Codes of other programs. They count only where no patient could give such a value.
constexpr std::array<float, 12> kMissingCodes{-999,   999,    -9999,  9999,  99999, -999999,
                                              999999, -32768, -32767, 32767, 65535, -999.25};
constexpr double kBeyondPhysiology = 500;

bool has_physiological_range(Role role) {
    return !role_unit(role).empty() && role != Role::PressureIn && role != Role::PressureOut;
}

bool any_beyond(std::span<const float> values, float limit) {
    // Fixed groups without a branch, so that the compiler vectorises them.
    constexpr std::size_t group = 16;
    int found = 0;
    std::size_t at = 0;
    for (; at + group <= values.size(); at += group) {
        for (std::size_t i = 0; i < group; ++i) {
            found |= static_cast<int>(std::abs(values[at + i]) > limit);
        }
    }
    return found != 0 || std::ranges::any_of(values.subspan(at), [limit](float value) {
               return std::abs(value) > limit;
           });
}

class RoleReader final : public Reader, private SampleSink {
public:
    RoleReader(std::unique_ptr<Reader> inner, const std::filesystem::path& path,
               const ReadOptions& options)
        : inner_(std::move(inner)), info_(inner_->info()), file_(path.string()) {
        if (info_.channels.empty()) {
            throw Error("it holds no signals");
        }
        info_.title = clean_text(path.stem().string());
        make_names_unique();
        std::vector<std::optional<Role>> chosen(info_.channels.size());
        for (const auto& [name, role] : options.roles) {
            chosen[find_channel(name)] = role;
        }
        for (ChannelId channel = 0; channel < chosen.size(); ++channel) {
            ChannelInfo& described = info_.channels[channel];
            described.role = chosen[channel] ? *chosen[channel] : recognised(described, chosen);
            factors_.push_back(convert_unit(described));
        }
    }

    [[nodiscard]] const RecordingInfo& info() const override { return info_; }
    [[nodiscard]] double progress() const override { return inner_->progress(); }

    bool read(SampleSink& sink) override {
        sink_ = &sink;
        return inner_->read(*this);
    }

    [[nodiscard]] std::vector<std::string> warnings() const override {
        std::vector<std::string> lines = inner_->warnings();
        std::ranges::move(warnings_.lines(), std::back_inserter(lines));
        for (std::string& line : lines) {
            line = fmt::format("{}: {}", file_, line);
        }
        return lines;
    }

private:
    void make_names_unique() {
        std::set<std::string> taken;
        for (ChannelInfo& channel : info_.channels) {
            const std::string base =
                channel.name.empty() ? fmt::format("channel {}", taken.size() + 1) : channel.name;
            channel.name = base;
            for (int copy = 2; !taken.insert(to_lower(channel.name)).second; ++copy) {
                channel.name = fmt::format("{} {}", base, copy);
            }
            if (channel.name != base) {
                warnings_.add("duplicate", fmt::format("the name '{}' is used again; that channel "
                                                       "is called '{}'",
                                                       base, channel.name));
            }
        }
    }

    [[nodiscard]] ChannelId find_channel(const std::string& name) const {
        for (const std::string& wanted :
             {to_lower(trim(name)), to_lower(split_heading(name).name)}) {
            for (ChannelId channel = 0; channel < info_.channels.size(); ++channel) {
                if (to_lower(info_.channels[channel].name) == wanted) {
                    return channel;
                }
            }
        }
        std::string names;
        for (const ChannelInfo& channel : info_.channels) {
            names += (names.empty() ? "" : ", ") + channel.name;
        }
        throw Error(
            fmt::format("no channel is named '{}'; it has {}", name, utf8_prefix(names, 300)));
    }

    /// A role that the user gave to one channel is not also guessed for another, which could
    /// otherwise become the primary one.
    Role recognised(const ChannelInfo& channel, const std::vector<std::optional<Role>>& chosen) {
        const Role role = recognise_role(channel.name, channel.unit);
        if (std::ranges::find(chosen, std::optional(role)) != chosen.end()) {
            return Role::None;
        }
        if (factor_to_role_unit(channel.unit, role)) {
            return role;
        }
        if (is_analysed(role)) {
            warnings_.add(
                fmt::format("'{}' is in {}, which cannot be converted to {}, so it has no "
                            "role; --map gives it one",
                            channel.name, channel.unit, role_unit(role)));
        }
        return Role::None;
    }

    double convert_unit(ChannelInfo& channel) {
        const std::string_view target = role_unit(channel.role);
        const std::optional<double> factor = factor_to_role_unit(channel.unit, channel.role);
        if (!factor) {
            warnings_.add(fmt::format("'{}' is in {}; its values are taken as {} unchanged",
                                      channel.name, channel.unit, target));
        }
        if (!target.empty()) {
            channel.unit = target;
        }
        channel.calibration.gain *= factor.value_or(1);
        return factor.value_or(1);
    }

    void on_samples(const SampleBlock& block) override {
        const double factor = factors_[block.channel];
        const ChannelInfo& channel = info_.channels[block.channel];
        const bool bounded = has_physiological_range(channel.role);
        const auto limit =
            static_cast<float>(bounded ? kBeyondPhysiology / factor : -kIcmMissingCode - 1);
        if (factor == 1 && !any_beyond(block.values, limit)) {
            sink_->on_samples(block);
            return;
        }
        scratch_.clear();
        float code = 0;
        for (const float value : block.values) {
            const bool coded = bounded && std::abs(value) > limit &&
                               std::ranges::find(kMissingCodes, value) != kMissingCodes.end();
            code = coded ? value : code;
            const auto converted = static_cast<float>(value * factor);
            const bool missing = coded || value == kIcmMissingCode || std::isinf(converted);
            scratch_.push_back(missing ? kMissing : converted);
        }
        if (code != 0) {
            warnings_.add(fmt::format("'{}' holds {}, which was taken to mark missing samples",
                                      channel.name, code));
        }
        sink_->on_samples({block.channel, block.start_s, block.rate_hz, scratch_});
    }

    void on_gap(const Gap& gap) override { sink_->on_gap(gap); }

    void on_event(const Event& event) override {
        if (event.kind == event_kind::kArtefact) {
            warnings_.add(
                "it comes with spans marked as artefacts; analysis leaves them out "
                "unless --keep-artefacts is given");
        }
        sink_->on_event(event);
    }

    std::unique_ptr<Reader> inner_;
    RecordingInfo info_;
    std::string file_;
    std::vector<double> factors_;
    std::vector<float> scratch_;
    Warnings warnings_;
    SampleSink* sink_ = nullptr;
};

}  // namespace

std::unique_ptr<Reader> with_roles(std::unique_ptr<Reader> reader,
                                   const std::filesystem::path& path, const ReadOptions& options) {
    return std::make_unique<RoleReader>(std::move(reader), path, options);
}

}  // namespace monro::formats
