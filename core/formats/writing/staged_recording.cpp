#include "core/formats/writing/staged_recording.h"

#include "core/formats/common/calendar.h"
#include "core/formats/common/channel_names.h"
#include "core/formats/common/encoding.h"
#include "core/formats/text/time_fit.h"
#include "core/signal/fit_event.h"
#include "core/signal/gap_allowance.h"
#include "core/signal/grid_placer.h"
#include "core/signal/overruling.h"
#include "core/signal/peak_event.h"
#include "core/signal/text.h"
#include "core/store/local_time.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <numeric>
#include <set>

namespace monro::formats {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

std::vector<ChannelId> chosen_channels(const RecordingInfo& info, const ExportOptions& options) {
    std::vector<ChannelId> chosen;
    for (const ChannelId channel : options.channels) {
        if (channel >= info.channels.size()) {
            throw Error(fmt::format("the recording has no channel {}", channel + 1));
        }
        if (std::ranges::find(chosen, channel) == chosen.end()) {
            chosen.push_back(channel);
        }
    }
    if (chosen.empty()) {
        chosen.resize(info.channels.size());
        std::iota(chosen.begin(), chosen.end(), 0);
    }
    return chosen;
}

/// Kinds that hold from their time on, so that a selection needs the last one before it.
std::string_view lasting_state(std::string_view kind) {
    using namespace event_kind;
    if (kind == kDrainOpen || kind == kDrainClosed || kind == kDrainAuto) {
        return kDrainOpen;
    }
    return kind == kEvdProfile || kind == kHeadAngle || kind == kInfusion ? kind : "";
}

}  // namespace

double StagedChannel::spacing_hz() const {
    return std::max(1.0, std::ceil(1 / shortest_step_s - 1e-6));
}

class StagedRecording::Intake final : public SampleSink {
public:
    Intake(const RecordingInfo& info, const ExportOptions& options, TrackSpool& spool)
        : channels(info.channels.size()), options_(&options), spool_(&spool) {
        for (const ChannelId channel : chosen_channels(info, options)) {
            channels[channel] = StagedChannel{.info = info.channels[channel], .last_s = -kNever};
        }
    }

    void on_samples(const SampleBlock& whole) override {
        reached_s = std::max(reached_s, whole.start_s);
        const std::size_t first = samples_before(whole, options_->from_s);
        const std::size_t end = samples_before(whole, options_->to_s);
        if (!channels.at(whole.channel) || first >= end) {
            return;
        }
        const SampleBlock block{whole.channel, whole.time_of(first), whole.rate_hz,
                                whole.values.subspan(first, end - first)};
        StagedChannel& channel = *channels[block.channel];
        channel.levels.add(block.values);
        if (block.rate_hz <= 0 && block.start_s > channel.last_s) {
            channel.shortest_step_s =
                std::min(channel.shortest_step_s, block.start_s - channel.last_s);
        } else if (block.values.size() >= 16 && block.rate_hz > 1.2 * channel.info.rate_hz) {
            channel.info.rate_hz = roundest_rate(block.rate_hz, 1e-6);
        }
        channel.last_s = block.time_of(block.values.size() - 1);
        if (first_s != kNever && !allowance_.fills(block.start_s - end_s)) {
            long_gaps_s.emplace_back(end_s, block.start_s);
        } else if (!long_gaps_s.empty()) {
            long_gaps_s.back().second = std::min(long_gaps_s.back().second, block.start_s);
        }
        first_s = std::min(first_s, block.start_s);
        end_s = std::max(end_s, block.end_s());
        spool_->append(block.channel, block.start_s, block.values, block.rate_hz);
    }

    void on_event(const Event& event) override {
        if (event.time_s < options_->to_s) {
            events.push_back(event);
        }
    }

    /// Absent for those that are not exported.
    std::vector<std::optional<StagedChannel>> channels;
    std::vector<Event> events;
    std::vector<std::pair<double, double>> long_gaps_s;
    double first_s = kNever;
    double end_s = 0;
    double reached_s = 0;

private:
    static std::size_t samples_before(const SampleBlock& block, double time_s) {
        if (time_s <= block.start_s) {
            return 0;
        }
        return time_s >= block.end_s()
                   ? block.values.size()
                   : std::min(block.values.size(), static_cast<std::size_t>(first_index_from(
                                                       time_s - block.start_s, block.rate_hz)));
    }

    const ExportOptions* options_;
    TrackSpool* spool_;
    GapAllowance allowance_;
};

StagedRecording::StagedRecording(Reader& reader, const ExportOptions& options,
                                 const std::filesystem::path& folder, Progress progress)
    : spool_(folder), progress_(std::move(progress)) {
    const RecordingInfo& info = reader.info();
    Intake intake(info, options, spool_);
    while (intake.reached_s < options.to_s + 2 * kMaxSkewSeconds && reader.read(intake)) {
        report_progress(progress_,
                        std::clamp(intake.reached_s / options.to_s, reader.progress(), 1.0) / 2);
    }
    if (intake.first_s == kNever) {
        throw Error("the selection holds no samples");
    }
    origin_s_ = intake.first_s;
    duration_s = intake.end_s - origin_s_;
    for (const auto& [from_s, to_s] : intake.long_gaps_s) {
        long_gaps_s.emplace_back(from_s - origin_s_, to_s - origin_s_);
    }
    for (const ChannelId source : chosen_channels(info, options)) {
        StagedChannel& channel = *intake.channels[source];
        if (channel.last_s == -kNever) {
            warnings.add("absent", fmt::format("'{}' has no samples here and was left out",
                                               channel.info.name));
            continue;
        }
        if (channel.info.through_evd) {
            warnings.add(
                fmt::format("'{}' was taken through a drain, and is written as measured, "
                            "without correction",
                            channel.info.name));
        }
        channel.last_s -= origin_s_;
        channels.push_back(std::move(channel));
        sources_.push_back(source);
    }
    pieces_.resize(channels.size());
    if (info.origin == Origin::Simulated) {
        intake.events.insert(intake.events.begin(), {.time_s = origin_s_, .kind = "simulated"});
    }
    keep_events(std::move(intake.events), options);
    set_date(info, options);
}

void StagedRecording::keep_events(std::vector<Event> found, const ExportOptions& options) {
    std::ranges::stable_sort(found, {}, &Event::time_s);
    for (Event& event : found) {
        const auto source = std::ranges::find(sources_, event.channel.value_or(sources_.front()));
        const double end_s = std::min(event.time_s + event.duration_s - origin_s_, duration_s);
        const std::string_view state = lasting_state(event.kind);
        const bool over = end_s <= 0 && event.time_s < options.from_s;
        if (source == sources_.end() || (over && state.empty())) {
            continue;
        }
        if (over) {
            std::erase_if(events, [&](const Event& earlier) {
                return lasting_state(earlier.kind) == state && earlier.channel == event.channel;
            });
        }
        if (event.channel) {
            event.channel = static_cast<ChannelId>(source - sources_.begin());
        }
        const double length_s = event.duration_s;
        event.time_s = std::max(0.0, event.time_s - origin_s_);
        event.duration_s = std::max(0.0, end_s - event.time_s);
        if (event.kind == event_kind::kDrained && length_s > 0) {
            event.value *= event.duration_s / length_s;
        }
        event.text = clean_text(event.text);
        events.push_back(std::move(event));
    }
    std::size_t withheld = 0;
    for (Event& event : events) {
        if (!options.include_identity && event.kind != event_kind::kEvdProfile &&
            event.kind != event_kind::kSetting && event.kind != event_kind::kPeakCorrection &&
            event.kind != event_kind::kInfusionFit && !Overruling::from(event)) {
            withheld += event.text.empty() ? 0 : 1;
            event.text.clear();
        }
    }
    if (withheld > 0) {
        warnings.add(
            fmt::format("the text of {} event{} was left out, as it could identify the "
                        "patient; export identifying fields to keep it",
                        withheld, withheld == 1 ? "" : "s"));
    }
}

void StagedRecording::set_date(const RecordingInfo& info, const ExportOptions& options) {
    if (options.include_identity) {
        for (const auto& [field, value] : info.identity) {
            identity.emplace_back(clean_text(field), clean_text(value));
        }
        if (options.shift_days != 0 || options.omit_date) {
            warnings.add("any dates inside identifying fields and notes are written unchanged");
        }
    }
    if (info.start_unix_us && !options.omit_date) {
        const double shift_s = origin_s_ + options.shift_days * kSecondsPerDay;
        if (!to_unix_us(static_cast<double>(*info.start_unix_us) / 1e6 + shift_s)) {
            throw Error("the shifted date lies outside the years 1 to 9999");
        }
        start_unix_us = *info.start_unix_us + std::llround(origin_s_ * 1e6);
        // Files hold what the clock on the wall read, and a live session a true instant.
        const std::time_t seconds = *start_unix_us / 1'000'000;
        if (std::tm local{};
            store::keeps_local_time(info) && ::localtime_r(&seconds, &local) != nullptr) {
            *start_unix_us += local.tm_gmtoff * 1'000'000;
        }
        *start_unix_us += std::int64_t{options.shift_days} * 86'400'000'000;
    }
}

std::optional<SampleBlock> StagedRecording::next_block(ChannelId channel) {
    TrackSpool::Piece& piece = pieces_[channel];
    if (!spool_.take(sources_[channel], piece)) {
        return std::nullopt;
    }
    return SampleBlock{channel, piece.time_s - origin_s_, piece.rate_hz, piece.values};
}

void StagedRecording::rewind() {
    spool_.rewind();
}

void StagedRecording::report_written(double share) const {
    report_progress(progress_, (1 + (share > 0 ? std::min(share, 1.0) : 0)) / 2);
}

void StagedRecording::adapt_names(std::string (*adapt)(std::string_view), std::size_t most_bytes) {
    std::set<std::string> taken;
    for (StagedChannel& channel : channels) {
        ChannelInfo& info = channel.info;
        std::string base(trim(utf8_prefix(adapt(clean_text(info.name)), most_bytes)));
        if (info.role != Role::None && recognise_role(base, info.unit) != info.role) {
            base = role_name(info.role);
        }
        base = base.empty() ? "channel" : base;
        std::string name = base;
        for (int copy = 2; !taken.insert(to_lower(name)).second; ++copy) {
            name = fmt::format("{}_{}", utf8_prefix(base, most_bytes - 5), copy);
        }
        if (to_lower(name) != to_lower(info.name)) {
            warnings.add("name", fmt::format("'{}' is written as '{}'", info.name, name));
        }
        info.name = name;
        info.unit = clean_text(info.unit);
    }
}

void StagedRecording::require_years(int first, int last) {
    const int year = start_unix_us ? calendar_time(*start_unix_us).year : first;
    if (year < first || year > last) {
        warnings.add(
            fmt::format("the format holds the years {} to {}, so the recording is written "
                        "undated; shift its date to keep it",
                        first, last));
        start_unix_us.reset();
    }
}

std::string ascii_text(std::string_view text) {
    // Latin-1 from U+00C0, without its accents.
    constexpr std::string_view plain_letters =
        "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYPsaaaaaaaceeeeiiiidnooooo/ouuuuypy";
    std::string ascii;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const std::string_view rest = text.substr(at);
        const auto byte = static_cast<unsigned char>(rest[0]);
        if (byte >= ' ' && byte < 0x7F) {
            ascii += rest[0];
        } else if (byte == 0xC3 && rest.size() > 1) {
            ascii += plain_letters[static_cast<unsigned char>(rest[1]) & 0x3FU];
        } else if (rest.starts_with("µ") || rest.starts_with("μ")) {
            ascii += 'u';
        } else if (rest.starts_with("°")) {
            ascii += "deg";
        } else if (rest.starts_with("₂") || rest.starts_with("²")) {
            ascii += '2';
        } else if ((byte & 0xC0U) != 0x80) {
            ascii += '_';
        }
    }
    return ascii;
}

}  // namespace monro::formats
