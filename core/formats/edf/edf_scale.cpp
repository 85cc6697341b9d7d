#include "core/formats/edf/edf_scale.h"

#include "core/signal/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace monro::formats {
namespace {

/// The most precise number of 8 characters that `round` makes of `value`.
std::string limit_text(double value, double (*round)(double)) {
    std::string text = "0";
    for (int digits = 8; digits >= 1 && value != 0; --digits) {
        const double unit = std::pow(10, std::floor(std::log10(std::abs(value))) - digits + 1);
        const double rounded = round(value / unit) * unit;
        text = fmt::format("{:.8g}", rounded);
        text = text.size() <= 8 ? text : fmt::format("{:.{}g}", rounded, digits);
        if (text.size() <= 8) {
            break;
        }
    }
    return text;
}

EdfScale scale_between(const std::string& low, const std::string& high, double counts) {
    EdfScale scale{low, high, static_cast<int>(-std::ceil(counts / 2)),
                   static_cast<int>(counts / 2)};
    const double minimum = parse_number(low).value_or(0);
    const double step = (parse_number(high).value_or(1) - minimum) / counts;
    scale.quantiser = {minimum - step * scale.digital_min, step, scale.digital_min + 1.0,
                       scale.digital_max - 1.0};
    return scale;
}

std::optional<EdfScale> scale_on_levels(const ValueLevels& levels, double floor,
                                        double most_counts) {
    const std::optional<double> step = levels.step();
    if (!step) {
        return std::nullopt;
    }
    const double anchor = std::abs(std::remainder(levels.lowest(), *step)) <= levels.resolution()
                              ? std::round(levels.lowest() / *step) * *step
                              : levels.lowest();
    const auto text_of = [&](double level) {
        return limit_text(anchor + level * *step, std::round);
    };
    // Only some levels can be written exactly in 8 characters.
    const auto writable = [&](double first, double side, double room) -> std::optional<double> {
        for (int more = 0; more < std::min(room, 2000.0); ++more) {
            const double level = first + side * more;
            const double written = parse_number(text_of(level)).value_or(0);
            if (std::abs(written - anchor - level * *step) <=
                levels.resolution() / 2 + *step * 1e-9) {
                return level;
            }
        }
        return std::nullopt;
    };
    const double span = std::round((levels.highest() - levels.lowest()) / *step);
    const std::optional<double> top = writable(span + 1, 1, std::floor((most_counts - span) / 2));
    const double room = most_counts - top.value_or(0);
    const double depth = std::max(1.0, std::ceil((anchor - floor) / *step));
    const std::optional<double> bottom =
        top ? writable(-depth, -1, room - depth + 1) : std::nullopt;
    if (!bottom) {
        return std::nullopt;
    }
    return scale_between(text_of(*bottom), text_of(*top), *top - *bottom);
}

}  // namespace

EdfScale edf_scale(const ValueLevels& levels, bool has_missing, std::size_t sample_bytes) {
    const double counts = sample_bytes == 2 ? 65535 : 16777215;
    const double magnitude = levels.magnitude() > 1e-30 ? levels.magnitude() : 1;
    const double span = std::max(levels.highest() - levels.lowest(), magnitude * 1e-3);
    const double floor = has_missing ? std::min(levels.lowest(), 0.0) - magnitude : levels.lowest();
    if (std::optional<EdfScale> exact = scale_on_levels(levels, floor, counts)) {
        return std::move(*exact);
    }
    const double margin = 2 * std::max(levels.highest() - floor, span) / 65535;
    return scale_between(limit_text(floor - margin, std::floor),
                         limit_text(levels.highest() + margin, std::ceil), counts);
}

}  // namespace monro::formats
