#include "core/formats/common/calendar.h"
#include "core/formats/common/exported_events.h"
#include "core/formats/icm/hdf5_output.h"
#include "core/formats/writing/writers.h"
#include "core/signal/overruling.h"
#include "core/signal/resources.h"
#include "core/signal/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace monro::formats {
namespace {

constexpr double kSlowestIcmWaveHz = 10;
constexpr std::size_t kSamplesPerAppend = 262144;
// An attribute holds 64 kB.
constexpr std::size_t kMostAttributeRows = 1500;

std::string dataset_name(std::string_view name) {
    std::string text = to_lower(name);
    std::ranges::replace_if(
        text, [](char letter) { return letter == '/' || letter == '.' || letter == ','; }, '_');
    return text;
}

struct IndexColumns {
    std::vector<std::int64_t> firsts;
    std::vector<std::uint64_t> starts_us;
    std::vector<std::int64_t> lengths;
    std::vector<double> rates_hz;
};

class IcmWriter {
public:
    IcmWriter(StagedRecording& recording, const Hdf5Output& output)
        : recording_(recording), output_(output) {}

    void write() {
        const Hdf5Handle waves = output_.add_group("waves");
        const Hdf5Handle numerics = output_.add_group("numerics");
        std::string names;
        for (ChannelId channel = 0; channel < recording_.channels.size(); ++channel) {
            const ChannelInfo& info = recording_.channels[channel].info;
            write_signal((info.rate_hz >= kSlowestIcmWaveHz ? waves : numerics).id(), channel);
            names += (names.empty() ? "" : ",") + info.name;
        }
        write_attributes(names);
        write_annotations();
        output_.add_table(
            output_.add_group("definitions").id(), "qualityRef",
            {{"indicator", std::vector<std::uint32_t>{0, 1}},
             {"description", std::vector<std::string>{"good", "marked as an artefact"}}});
        write_identity();
    }

private:
    [[nodiscard]] std::uint64_t time_us(double time_s) const {
        return static_cast<std::uint64_t>(recording_.start_unix_us.value_or(0) +
                                          std::llround(time_s * 1e6));
    }

    void write_signal(hid_t group, ChannelId channel) {
        const StagedChannel& staged = recording_.channels[channel];
        const Hdf5Handle signal = output_.add_signal(group, staged.info.name);
        if (staged.info.rate_hz <= 0) {
            recording_.warnings.add(
                "irregular",
                fmt::format(
                    "'{}' is irregular; its samples keep their times, in blocks that state {:g} Hz",
                    staged.info.name, staged.spacing_hz()));
        }
        IndexColumns index;
        std::vector<float> waiting;
        hsize_t written = 0;
        double row_start_s = 0;
        while (const std::optional<SampleBlock> block = recording_.next_block(channel)) {
            const double rate_hz = block->rate_hz > 0 ? block->rate_hz : staged.spacing_hz();
            const bool joins =
                !index.lengths.empty() && index.rates_hz.back() == rate_hz &&
                std::abs(row_start_s + static_cast<double>(index.lengths.back()) / rate_hz -
                         block->start_s) < 1e-6;
            if (!joins) {
                row_start_s = block->start_s;
                index.firsts.push_back(static_cast<std::int64_t>(written + waiting.size()));
                index.starts_us.push_back(time_us(row_start_s));
                index.lengths.push_back(0);
                index.rates_hz.push_back(rate_hz);
            }
            index.lengths.back() += std::ssize(block->values);
            waiting.insert(waiting.end(), block->values.begin(), block->values.end());
            for (; waiting.size() >= kSamplesPerAppend; written += kSamplesPerAppend) {
                output_.append(signal.id(), written, std::span(waiting).first(kSamplesPerAppend));
                waiting.erase(waiting.begin(), waiting.begin() + kSamplesPerAppend);
            }
            recording_.report_written(
                (static_cast<double>(channel) + block->start_s / (recording_.duration_s + 1)) /
                static_cast<double>(recording_.channels.size()));
        }
        if (!waiting.empty()) {
            output_.append(signal.id(), written, waiting);
        }
        output_.add_text(signal.id(), "units", staged.info.unit);
        const auto add_both_forms = [&](const char* table, std::size_t rows,
                                        const std::vector<Hdf5Column>& columns) {
            output_.add_table(group, staged.info.name + '.' + table, columns);
            if (rows <= kMostAttributeRows) {
                output_.add_table(signal.id(), table, columns, true);
            }
        };
        add_both_forms("index", index.firsts.size(),
                       {{"startidx", index.firsts},
                        {"starttime", index.starts_us},
                        {"length", index.lengths},
                        {"frequency", index.rates_hz}});
        const auto [times_us, codes] = quality_of(channel);
        add_both_forms("quality", codes.size(), {{"time", times_us}, {"value", codes}});
    }

    /// Code 1 from the start of each marked span, and 0 from its end.
    [[nodiscard]] std::pair<std::vector<std::uint64_t>, std::vector<std::uint32_t>> quality_of(
        ChannelId channel) const {
        std::vector<std::uint64_t> times_us{time_us(0)};
        std::vector<std::uint32_t> codes{0};
        for (const Event& event : standing_marks(recording_.events, channel)) {
            const std::uint64_t from_us = time_us(event.time_s);
            const std::uint64_t to_us = time_us(event.time_s + event.duration_s);
            if (from_us <= times_us.back() && codes.size() > 1) {
                times_us.back() = std::max(times_us.back(), to_us);
            } else if (to_us > from_us) {
                if (from_us == times_us.back()) {
                    times_us.clear();
                    codes.clear();
                }
                times_us.insert(times_us.end(), {from_us, to_us});
                codes.insert(codes.end(), {1, 0});
            }
        }
        return {times_us, codes};
    }

    void write_attributes(const std::string& names) const {
        const hid_t root = output_.root();
        output_.add_text(root, "DataAvailable", '[' + names + ']');
        output_.add_text(root, "dataProcessingSoftware",
                         fmt::format("{} {}", kExporterName, version()));
        output_.add_table(root, "invalidValue", {{"", std::vector{-99999.0}}}, true);
        if (!recording_.start_unix_us) {
            return;
        }
        for (const auto& [name, time_s] :
             {std::pair("dataStartTime", 0.0), std::pair("dataEndTime", recording_.duration_s)}) {
            const auto unix_us = static_cast<std::int64_t>(time_us(time_s));
            output_.add_text(root, name, iso_date_time(unix_us));
            output_.add_table(root, std::string(name) + "Unix",
                              {{"", std::vector{unix_us / 1'000'000}}}, true);
        }
    }

    void write_annotations() const {
        std::vector<std::string> names;
        std::vector<std::uint64_t> starts_us;
        std::vector<std::uint64_t> durations_us;
        std::vector<std::string> comments;
        for (Event event : recording_.events) {
            comments.push_back(std::exchange(event.text, {}));
            names.push_back(event_line(
                event, event.channel ? recording_.channels[*event.channel].info.name : ""));
            starts_us.push_back(time_us(event.time_s));
            durations_us.push_back(time_us(event.duration_s) - time_us(0));
        }
        if (!names.empty()) {
            output_.add_table(output_.add_group("annotations").id(), "events",
                              {{"eventname", names},
                               {"starttime", starts_us},
                               {"duration", durations_us},
                               {"comment", comments}});
        }
    }

    void write_identity() const {
        std::vector<std::string> fields;
        std::vector<std::string> values;
        for (const auto& [field, value] : recording_.identity) {
            fields.push_back(field);
            values.push_back(value);
        }
        if (!fields.empty()) {
            output_.add_table(output_.root(), "patient.info",
                              {{"Field", fields}, {"Value", values}});
        }
    }

    StagedRecording& recording_;
    const Hdf5Output& output_;
};

}  // namespace

Paths write_icm_hdf5(StagedRecording& recording, const std::filesystem::path& path) {
    recording.adapt_names(dataset_name, 100);
    // Earlier times are read as counting from the first day's midnight.
    recording.require_years(1972, 2254);
    Hdf5Output output(path);
    IcmWriter(recording, output).write();
    output.commit();
    return {path};
}

}  // namespace monro::formats
