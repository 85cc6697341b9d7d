#pragma once

#include "core/signal/samples.h"

#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// What analysis derives from the samples.
namespace monro {

inline constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();
/// The length of the block behind each trend row.
inline constexpr double kBlockSeconds = 10;

/// A value, or the reason why there is none.
struct Reading {
    double value = kNoValue;
    /// Without a value, the reason ("no ABP"). With one, any caveat ("lower bound", "uncorrected").
    std::string note;

    [[nodiscard]] bool has_value() const { return !std::isnan(value); }
    [[nodiscard]] static Reading withheld(std::string reason) {
        return {kNoValue, std::move(reason)};
    }
};

/// Describes a trend column or a beat feature.
struct Quantity {
    /// Lower case; the column's name in CSV files and in sessions.
    std::string name;
    std::string label;
    std::string unit;
    /// One line.
    std::string explanation;
    /// On screen. Files hold more digits.
    int decimals = 2;
};

/// The meaning of the positions in TrendRow::readings and Beat::features.
struct ResultLayout {
    std::vector<Quantity> trends;
    std::vector<Quantity> beat_features;

    [[nodiscard]] std::optional<std::size_t> find_trend(std::string_view name) const;
    [[nodiscard]] std::optional<std::size_t> find_beat_feature(std::string_view name) const;
};

struct TrendRow {
    /// The end of the block.
    double time_s = 0;
    std::vector<Reading> readings;
};

/// Why a span or a beat cannot be trusted. Stored by name.
enum class Artefact : std::uint8_t {
    None,
    Flush,
    Zeroing,
    Disconnection,
    Clipping,
    Damping,
    Motion,
    Recalibration,
    Impossible,
    Missing,
    Marked,  ///< By a person or by the file.
};

/// "flush", "recalibration plateau"; empty for None.
[[nodiscard]] std::string_view artefact_name(Artefact artefact);
/// The inverse of artefact_name; any other word gives Marked.
[[nodiscard]] Artefact parse_artefact(std::string_view name);

struct Beat {
    ChannelId channel = 0;
    double onset_s = 0;
    double peak_s = 0;
    /// The next beat's onset, or where the signal ends.
    double end_s = 0;
    Artefact artefact = Artefact::None;
    /// NaN where a feature does not apply or is withheld.
    std::vector<float> features;

    [[nodiscard]] bool valid() const { return artefact == Artefact::None; }
};

/// A result that is drawn rather than tabulated, such as the mean pulse. The newest of each name
/// replaces the one before. The stage that makes it documents its keys.
struct Figure {
    std::string name;
    double time_s = 0;
    /// Why it is empty, or a caveat.
    std::string note;
    std::map<std::string, std::vector<double>, std::less<>> curves;
    std::map<std::string, Reading, std::less<>> readings;

    /// Empty where the key is absent.
    [[nodiscard]] std::span<const double> curve(std::string_view key) const;
    /// NaN where the key is absent.
    [[nodiscard]] double value(std::string_view key) const;
};

/// Waves that analysis computes from the primary ICP channel's grid.
enum class DerivedWave : std::uint8_t { CorrectedIcp, ModelIcp };

/// Receives results, each kind in time order (beats: within their channel).
class ResultSink {
public:
    virtual ~ResultSink() = default;
    virtual void on_trend(const TrendRow& /*row*/) {}
    virtual void on_beat(const Beat& /*beat*/) {}
    /// An event that analysis found, such as a plateau wave or an artefact.
    virtual void on_finding(const Event& /*event*/) {}
    virtual void on_figure(const Figure& /*figure*/) {}
    virtual void on_wave(DerivedWave /*wave*/, const SampleBlock& /*block*/) {}
};

}  // namespace monro
