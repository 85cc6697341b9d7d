#pragma once

#include "core/formats/wfdb/wfdb_header.h"

#include <memory>
#include <span>

namespace monro::formats {

/// The counts in one WFDB signal file, in the order of its frames. Format 8 gives differences.
class CountStream {
public:
    virtual ~CountStream() = default;
    /// Appends some more counts. Returns false at the end of the file; throws Error for damage.
    virtual bool append(std::vector<std::int32_t>& counts) = 0;
    [[nodiscard]] virtual double share_read() const = 0;
};

/// `signals` are those that share the file. Throws Error for an unknown format.
[[nodiscard]] std::unique_ptr<CountStream> open_counts(const std::filesystem::path& path,
                                                       std::span<const WfdbSignal> signals);
[[nodiscard]] std::unique_ptr<CountStream> open_flac_counts(const std::filesystem::path& path,
                                                            std::span<const WfdbSignal> signals);
/// The count that marks a missing sample.
[[nodiscard]] std::optional<std::int32_t> invalid_count(int format);

}  // namespace monro::formats
