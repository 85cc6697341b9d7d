#include "core/formats/edf/edf_reader.h"

#include "core/formats/common/calendar.h"
#include "core/formats/common/encoding.h"
#include "core/formats/common/exported_events.h"
#include "core/formats/common/limits.h"
#include "core/formats/common/queued_reader.h"
#include "core/formats/edf/edf_header.h"
#include "core/formats/text/fields.h"
#include "core/formats/text/time_fit.h"
#include "core/signal/text.h"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace monro::formats {
namespace {

constexpr std::size_t kEdfBytesPerFill = 16384;

/// Removes and returns the text up to `end`.
std::string_view take_until(std::string_view& text, char end) {
    const std::string_view part = text.substr(0, text.find(end));
    text.remove_prefix(std::min(text.size(), part.size() + 1));
    return part;
}

struct RecordAnnotations {
    /// In seconds from the header's time, as are the notes.
    std::optional<double> start_s;
    std::vector<Event> notes;
};

RecordAnnotations annotations_in(std::string_view record, const EdfHeader& header) {
    RecordAnnotations found;
    bool first = true;
    for (const EdfSignal& signal : header.signals) {
        std::string_view lists = record.substr(signal.offset, signal.samples * header.sample_bytes);
        while (signal.holds_annotations() && !lists.empty() && lists.front() != '\0') {
            std::string_view texts = take_until(lists, '\0');
            std::string_view timing = take_until(texts, '\x14');
            const std::optional<double> onset_s = parse_number(take_until(timing, '\x15'));
            if (std::exchange(first, false) && texts.starts_with('\x14')) {
                found.start_s = onset_s;
            }
            while (onset_s && !texts.empty()) {
                if (std::string text = clean_text(take_until(texts, '\x14')); !text.empty()) {
                    found.notes.push_back({*onset_s, parse_number(timing).value_or(0),
                                           event_kind::kNote, std::move(text)});
                }
            }
        }
    }
    return found;
}

class EdfReader final : public QueuedReader {
public:
    explicit EdfReader(const std::filesystem::path& path)
        : file_(path), header_(read_edf_header(file_)) {
        recording.format = header_.sample_bytes == 3 ? "bdf" : "edf";
        recording.identity = {{"patient", header_.patient}, {"recording", header_.recording}};
        for (const EdfSignal& signal : header_.signals) {
            add_signal(signal);
        }
        count_records();
        const std::string first = file_.bytes_at(header_.header_bytes, header_.record_bytes);
        origin_s_ = annotations_in(first, header_).start_s.value_or(0);
        if (const auto whole_us = header_.start_s ? to_unix_us(*header_.start_s) : std::nullopt;
            whole_us && std::abs(origin_s_) < kMaxDurationSeconds) {
            recording.start_unix_us = *whole_us + std::llround(origin_s_ * 1e6);
        }
    }

private:
    void add_signal(const EdfSignal& signal) {
        const bool triggers = header_.sample_bytes == 3 && signal.label == "Status";
        if (signal.holds_annotations() || triggers || signal.samples == 0) {
            return;
        }
        const double gain =
            (signal.physical_max - signal.physical_min) / (signal.digital_max - signal.digital_min);
        if (!std::isfinite(gain) || gain == 0) {
            problems.add(fmt::format("'{}' has no usable range and was left out", signal.label));
            return;
        }
        const double rate_hz = static_cast<double>(signal.samples) / header_.record_s;
        check_rate(rate_hz);
        recording.channels.push_back(
            {.name = signal.label,
             .unit = signal.unit,
             .rate_hz = roundest_rate(rate_hz, 1e-14),
             .calibration = {gain, signal.physical_min - gain * signal.digital_min}});
        signals_.push_back(&signal);
    }

    void count_records() {
        const std::uint64_t bytes = file_.size() - header_.header_bytes;
        records_ = bytes / header_.record_bytes;
        if (records_ == 0) {
            throw Error("it is cut off before the end of its first record");
        }
        if (header_.stated_records >= 0 &&
            header_.stated_records != static_cast<double>(records_)) {
            problems.add(fmt::format(
                "its header lists {} records, but {} {}, which were read", header_.stated_records,
                header_.stated_records > static_cast<double>(records_) ? "it is cut off after"
                                                                       : "it holds",
                records_));
        } else if (bytes % header_.record_bytes != 0) {
            problems.add("it is cut off in its last record, which was left out");
        }
    }

    double fill() override {
        for (std::size_t bytes = 0; bytes < kEdfBytesPerFill && next_ < records_;
             bytes += header_.record_bytes) {
            const std::string record = file_.bytes_at(
                header_.header_bytes + next_++ * header_.record_bytes, header_.record_bytes);
            if (record.size() < header_.record_bytes) {
                throw Error("it became shorter while it was read");
            }
            read_record(record);
        }
        return next_ < records_ ? due_s() : kEnd;
    }

    [[nodiscard]] double due_s() const {
        return run_start_s_ + static_cast<double>(run_records_) * header_.record_s;
    }

    void read_record(std::string_view record) {
        RecordAnnotations annotations = annotations_in(record, header_);
        for (Event& note : annotations.notes) {
            note.time_s -= origin_s_;
            if (header_.recording.ends_with(kExporterName)) {
                parse_event_line(note, recording.channels);
            }
            if (note.kind != kMissingSpanKind) {
                queue.push(std::move(note));
            }
        }
        if (header_.discontinuous) {
            // Onsets are printed with few digits: a smaller difference is rounding.
            constexpr double rounding_s = 1e-3;
            const double late_s = annotations.start_s.value_or(-kEnd) - origin_s_ - due_s();
            if (!(late_s > -rounding_s && late_s < kMaxDurationSeconds)) {
                problems.add(
                    "onset",
                    fmt::format("record {} has no usable start time and was left out", next_));
                return;
            }
            if (late_s > rounding_s) {
                run_start_s_ = *annotations.start_s - origin_s_;
                run_records_ = 0;
            }
        }
        for (ChannelId channel = 0; channel < signals_.size(); ++channel) {
            decode(record, channel);
            queue.push(channel, due_s(), recording.channels[channel].rate_hz, values_);
        }
        ++run_records_;
    }

    void decode(std::string_view record, ChannelId channel) {
        const EdfSignal& signal = *signals_[channel];
        const Calibration& scale = recording.channels[channel].calibration;
        const auto* at = reinterpret_cast<const unsigned char*>(record.data()) + signal.offset;
        values_.resize(signal.samples);
        bool clipped = false;
        for (float& value : values_) {
            const int count = header_.sample_bytes == 2
                                  ? at[0] + 256 * static_cast<signed char>(at[1])
                                  : at[0] + 256 * at[1] + 65536 * static_cast<signed char>(at[2]);
            at += header_.sample_bytes;
            const bool missing = signal.minimum_is_missing && count == signal.digital_min;
            clipped =
                clipped || (!missing && count <= signal.digital_min) || count >= signal.digital_max;
            value = missing ? kMissing : to_sample(scale.offset + scale.gain * count);
        }
        // What pads the last record is no part of the recording.
        while (next_ == records_ && !values_.empty() && std::isnan(values_.back())) {
            values_.pop_back();
        }
        if (clipped) {
            problems.add(
                "limit",
                fmt::format(
                    "'{}' reaches the limit of its range after {:g} s, where samples may be "
                    "clipped or missing",
                    signal.label, due_s()));
        }
    }

    [[nodiscard]] double share_read() const override {
        return static_cast<double>(next_) / static_cast<double>(records_);
    }

    InputFile file_;
    EdfHeader header_;
    /// By channel.
    std::vector<const EdfSignal*> signals_;
    std::vector<float> values_;
    std::uint64_t records_ = 0;
    std::uint64_t next_ = 0;
    /// The first record's onset.
    double origin_s_ = 0;
    /// The current stretch of adjoining records.
    double run_start_s_ = 0;
    std::uint64_t run_records_ = 0;
};

}  // namespace

std::unique_ptr<Reader> open_edf(const std::filesystem::path& path) {
    return std::make_unique<EdfReader>(path);
}

}  // namespace monro::formats
