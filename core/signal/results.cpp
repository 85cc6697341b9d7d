#include "core/signal/results.h"

#include <algorithm>
#include <array>

namespace monro {
namespace {

// In the order of the enumeration.
constexpr std::array<std::string_view, 11> kArtefactNames{"",
                                                          "flush",
                                                          "zeroing",
                                                          "disconnection",
                                                          "clipping",
                                                          "damping",
                                                          "motion",
                                                          "recalibration plateau",
                                                          "impossible value",
                                                          "missing samples",
                                                          "marked"};

std::optional<std::size_t> find_quantity(const std::vector<Quantity>& list, std::string_view name) {
    const auto found = std::ranges::find(list, name, &Quantity::name);
    if (found == list.end()) {
        return std::nullopt;
    }
    return static_cast<std::size_t>(found - list.begin());
}

}  // namespace

std::optional<std::size_t> ResultLayout::find_trend(std::string_view name) const {
    return find_quantity(trends, name);
}

std::optional<std::size_t> ResultLayout::find_beat_feature(std::string_view name) const {
    return find_quantity(beat_features, name);
}

std::string_view artefact_name(Artefact artefact) {
    return kArtefactNames.at(static_cast<std::size_t>(artefact));
}

Artefact parse_artefact(std::string_view name) {
    const auto* const found = std::ranges::find(kArtefactNames, name);
    return found == kArtefactNames.end() ? Artefact::Marked
                                         : static_cast<Artefact>(found - kArtefactNames.begin());
}

std::span<const double> Figure::curve(std::string_view key) const {
    const auto found = curves.find(key);
    return found == curves.end() ? std::span<const double>() : found->second;
}

double Figure::value(std::string_view key) const {
    const auto found = readings.find(key);
    return found == readings.end() ? kNoValue : found->second.value;
}

}  // namespace monro
