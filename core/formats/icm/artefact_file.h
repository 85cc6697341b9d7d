#pragma once

#include "core/formats/common/warnings.h"

#include <filesystem>

namespace monro::formats {

/// A span from an ICM+ artefact file, in seconds since 1970.
struct MarkedSpan {
    /// Empty for all signals.
    std::string signal;
    double start_s = 0;
    double end_s = 0;
};

/// The spans of a `.artf` document, as far as it can be read.
[[nodiscard]] std::vector<MarkedSpan> parse_artefact_xml(std::string_view xml, Warnings& warnings);
/// The spans of the `.artf` file beside a recording; none where there is no such file.
[[nodiscard]] std::vector<MarkedSpan> read_sibling_artefacts(const std::filesystem::path& recording,
                                                             Warnings& warnings);

}  // namespace monro::formats
