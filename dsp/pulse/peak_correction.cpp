#include "dsp/pulse/peak_correction.h"

#include "core/signal/text.h"
#include "dsp/pulse/peak_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

namespace monro::dsp {
namespace {

constexpr double kLeastMarkGapMs = 10;
// As shares of the pulse's height.
constexpr double kLowestMark = 0.1;
constexpr double kSamePulse = 0.1;
constexpr double kSameShape = 0.04;
// The shape is held up to 400 ms, which takes in the three peaks.
constexpr double kShapeStepMs = 25;
constexpr int kShapeSteps = 16;
constexpr std::array kMarkReadings{"p1", "p2", "p3", "p1_ms", "p2_ms", "p3_ms", "p2p1"};

std::string peak_key(std::size_t peak) {
    return fmt::format("p{}", peak + 1);
}

double curve_height(const Figure& pulse, double at_ms) {
    const std::span<const double> time_ms = pulse.curve("time_ms");
    return time_ms.size() < 2 || std::isnan(at_ms)
               ? kNoValue
               : value_at(pulse.curve("icp"), (at_ms - time_ms[0]) / (time_ms[1] - time_ms[0]));
}

std::string marks_text(const PeakMarks& marks, std::string_view prefix) {
    const auto number = [](double value) {
        return std::isnan(value) ? "none" : fmt::format("{:.4g}", value);
    };
    return fmt::format("{0}p1_ms={1} {0}p2_ms={2} {0}p3_ms={3} {0}p2p1={4}", prefix,
                       number(marks.latency_ms[0]), number(marks.latency_ms[1]),
                       number(marks.latency_ms[2]), number(marks.p2p1));
}

std::string word_in(const std::string& text, const std::string& key) {
    const std::string padded = " " + text + " ";
    const std::size_t at = padded.find(" " + key + "=");
    if (at == std::string::npos) {
        return {};
    }
    const std::size_t start = at + key.size() + 2;
    return padded.substr(start, padded.find(' ', start) - start);
}

double number_in(const std::string& text, const std::string& key) {
    return parse_number(word_in(text, key)).value_or(kNoValue);
}

double averaged_height(const Figure& pulse) {
    return pulse.curve("icp").empty() ? kNoValue : std::ranges::max(pulse.curve("icp"));
}

/// As far as the pulse reaches.
std::vector<double> sampled_shape(const Figure& pulse) {
    const std::span<const double> time_ms = pulse.curve("time_ms");
    const double height = averaged_height(pulse);
    std::vector<double> shape;
    for (int step = 1;
         step <= kShapeSteps && !time_ms.empty() && step * kShapeStepMs <= time_ms.back(); ++step) {
        shape.push_back(curve_height(pulse, step * kShapeStepMs) / height);
    }
    return shape;
}

/// The root of the mean squared difference; 0 where either is unknown.
double shape_distance(std::span<const double> one, std::span<const double> other) {
    const std::size_t count = std::min(one.size(), other.size());
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i) {
        sum += (one[i] - other[i]) * (one[i] - other[i]);
    }
    return count > 0 ? std::sqrt(sum / static_cast<double>(count)) : 0;
}

PeakMarks marks_in(const std::string& text, const std::string& prefix) {
    const auto number = [&](const char* key) { return number_in(text, prefix + key); };
    return {{number("p1_ms"), number("p2_ms"), number("p3_ms")}, number("p2p1")};
}

}  // namespace

PeakMarks PeakMarks::of(const Figure& pulse) {
    return {{pulse.value("p1_ms"), pulse.value("p2_ms"), pulse.value("p3_ms")},
            pulse.value("p2p1")};
}

void PeakMarks::move(std::size_t peak, double to_ms, const Figure& pulse) {
    const std::span<const double> time_ms = pulse.curve("time_ms");
    if (time_ms.empty()) {
        return;
    }
    double earliest = kLeastMarkGapMs;
    double latest = time_ms.back();
    for (std::size_t other = 0; other < latency_ms.size(); ++other) {
        const double room_ms =
            kLeastMarkGapMs * (static_cast<double>(peak) - static_cast<double>(other));
        if (other < peak) {
            earliest = std::fmax(earliest, latency_ms[other] + room_ms);
        } else if (other > peak) {
            latest = std::fmin(latest, latency_ms[other] + room_ms);
        }
    }
    const double at_ms = std::round(std::min(std::max(to_ms, earliest), latest));
    const bool on_pulse =
        to_ms > 0 && to_ms <= time_ms.back() &&
        curve_height(pulse, at_ms) >= kLowestMark * std::ranges::max(pulse.curve("icp"));
    latency_ms.at(peak) = on_pulse ? at_ms : kNoValue;
    const double first = curve_height(pulse, latency_ms[0]);
    const double second = curve_height(pulse, latency_ms[1]);
    p2p1 = second / first;
}

Figure PeakMarks::drawn_on(Figure pulse) const {
    for (const std::string key : kMarkReadings) {
        pulse.readings.try_emplace("auto_" + key, pulse.readings[key]);
    }
    for (std::size_t peak = 0; peak < latency_ms.size(); ++peak) {
        pulse.readings[peak_key(peak)].value = curve_height(pulse, latency_ms[peak]);
        pulse.readings[peak_key(peak) + "_ms"].value = latency_ms[peak];
    }
    pulse.readings["p2p1"] = Reading::of(p2p1, Cause::Entered);
    if (shared) {
        pulse.readings["shared"].value = 1;
    }
    pulse.note.clear();
    return pulse;
}

Figure with_automatic_marks(Figure pulse) {
    for (const std::string key : kMarkReadings) {
        if (const auto kept = pulse.readings.extract("auto_" + key)) {
            pulse.readings[key] = kept.mapped();
        }
    }
    pulse.readings.erase("shared");
    pulse.note = pulse.readings["p2p1"].note;
    return pulse;
}

PeakCorrection PeakCorrection::of(const Figure& pulse, const PeakMarks& corrected) {
    PeakCorrection correction{pulse.time_s, corrected, PeakMarks::of(pulse), averaged_height(pulse),
                              sampled_shape(pulse)};
    correction.corrected.shared = false;
    return correction;
}

std::optional<PeakCorrection> PeakCorrection::from(const Event& event) {
    if (event.kind != event_kind::kPeakCorrection) {
        return std::nullopt;
    }
    PeakCorrection correction{event.time_s + kBlockSeconds / 2, marks_in(event.text, ""),
                              marks_in(event.text, "auto_"), number_in(event.text, "height")};
    std::istringstream percents(word_in(event.text, "shape"));
    for (std::string percent; std::getline(percents, percent, '/');) {
        correction.shape.push_back(parse_number(percent).value_or(kNoValue) / 100);
    }
    if (number_in(event.text, "span") == 1) {
        correction.corrected.shared = true;
        correction.from_s = event.time_s;
        correction.to_s = event.time_s + event.duration_s;
    }
    return correction;
}

bool PeakCorrection::reaches(double block_end_s) const {
    const double middle_s = block_end_s - kBlockSeconds / 2;
    return corrected.shared ? middle_s >= from_s && middle_s < to_s
                            : end_s > middle_s && end_s <= middle_s + kBlockSeconds;
}

PeakMarks PeakCorrection::marks_on(const Figure& pulse) const {
    PeakMarks marks = corrected;
    if (marks.shared) {
        marks.p2p1 =
            curve_height(pulse, marks.latency_ms[1]) / curve_height(pulse, marks.latency_ms[0]);
    }
    return marks;
}

Event PeakCorrection::event() const {
    std::string text = marks_text(corrected, "") + " " + marks_text(automatic, "auto_") +
                       (std::isnan(height_mmhg) ? "" : fmt::format(" height={:.3g}", height_mmhg));
    for (std::size_t i = 0; i < shape.size(); ++i) {
        text += fmt::format("{}{:.0f}", i == 0 ? " shape=" : "/", 100 * shape[i]);
    }
    // One block's is an instant, since a selection that cut it short would move it to another.
    return {.time_s = corrected.shared ? from_s : end_s - kBlockSeconds / 2,
            .duration_s = corrected.shared ? to_s - from_s : 0,
            .kind = event_kind::kPeakCorrection,
            .text = corrected.shared ? text + " span=1" : text,
            .value = corrected.p2p1};
}

const PeakCorrection* correction_for(const Figure& pulse,
                                     std::span<const PeakCorrection> corrections) {
    const PeakCorrection* best = nullptr;
    double least = kSameShape;
    const auto ratio = pulse.readings.find("p2p1");
    const bool spoilt =
        ratio != pulse.readings.end() && (ratio->second.status.has(Cause::NoisyPulse) ||
                                          ratio->second.status.has(Cause::ProfileMisfit));
    for (const PeakCorrection& each : corrections) {
        if (!each.reaches(pulse.time_s) || (spoilt && each.corrected.shared) ||
            pulse.curve("icp").empty() ||
            std::abs(averaged_height(pulse) - each.height_mmhg) > kSamePulse * each.height_mmhg) {
            continue;
        }
        const double distance = shape_distance(each.shape, sampled_shape(pulse));
        if (distance <= (each.corrected.shared ? least : kSameShape)) {
            best = &each;
            least = each.corrected.shared ? distance : -1;
        }
    }
    return best;
}

}  // namespace monro::dsp
