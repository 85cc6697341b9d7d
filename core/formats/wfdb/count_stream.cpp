#include "core/formats/wfdb/count_stream.h"

#include "core/formats/common/input_file.h"
#include "core/signal/error.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace monro::formats {
namespace {

/// Samples are stored in groups of `bytes` bytes that hold `samples` samples.
struct Packing {
    int format;
    int bits;
    std::size_t bytes;
    std::size_t samples;
};

constexpr std::array<Packing, 13> kPackings{{{8, 8, 1, 1},
                                             {16, 16, 2, 1},
                                             {24, 24, 3, 1},
                                             {32, 32, 4, 1},
                                             {61, 16, 2, 1},
                                             {80, 8, 1, 1},
                                             {160, 16, 2, 1},
                                             {212, 12, 3, 2},
                                             {310, 10, 4, 3},
                                             {311, 10, 4, 3},
                                             {508, 8, 0, 0},
                                             {516, 16, 0, 0},
                                             {524, 24, 0, 0}}};

const Packing& packing_of(int format) {
    const auto* const found = std::ranges::find(kPackings, format, &Packing::format);
    if (found == kPackings.end()) {
        throw Error(fmt::format("{} is not a WFDB sample format", format));
    }
    return *found;
}

/// The samples of a little-endian group, each in the low bits of its word.
std::array<std::uint32_t, 3> unpack(int format, std::uint32_t group) {
    switch (format) {
        case 61:
            return {group << 8 | group >> 8};
        case 80:
            return {group - 128};
        case 160:
            return {group - 32768};
        case 212:
            return {group, group >> 16 | (group >> 12 & 15) << 8};
        case 310:
            return {group >> 1, group >> 17, (group >> 11 & 31) | (group >> 27) << 5};
        case 311:
            return {group, group >> 10, group >> 20};
        default:
            return {group};
    }
}

class PackedCounts final : public CountStream {
public:
    PackedCounts(const std::filesystem::path& path, const WfdbSignal& signal)
        : file_(path), packing_(packing_of(signal.format)), offset_(signal.offset) {}

    bool append(std::vector<std::int32_t>& counts) override {
        const std::string bytes = file_.bytes_at(offset_, 8192 * packing_.bytes);
        offset_ += bytes.size();
        const int spare_bits = 32 - packing_.bits;
        for (std::size_t at = 0; at < bytes.size(); at += packing_.bytes) {
            const std::size_t present = std::min(packing_.bytes, bytes.size() - at);
            std::uint32_t group = 0;
            for (std::size_t i = 0; i < present; ++i) {
                group |= std::uint32_t{static_cast<unsigned char>(bytes[at + i])} << (8 * i);
            }
            // A short last group holds the samples that fit; format 310 needs whole words.
            const std::size_t samples = packing_.format == 310 && present < 4
                                            ? present / 2
                                            : present * packing_.samples / packing_.bytes;
            const std::array<std::uint32_t, 3> words = unpack(packing_.format, group);
            for (std::size_t i = 0; i < samples; ++i) {
                counts.push_back(static_cast<std::int32_t>(words[i] << spare_bits) >> spare_bits);
            }
        }
        return !bytes.empty();
    }

    [[nodiscard]] double share_read() const override {
        return static_cast<double>(offset_) / static_cast<double>(file_.size() + 1);
    }

private:
    InputFile file_;
    Packing packing_;
    std::uint64_t offset_;
};

}  // namespace

std::unique_ptr<CountStream> open_counts(const std::filesystem::path& path,
                                         std::span<const WfdbSignal> signals) {
    if (packing_of(signals.front().format).bytes == 0) {
        return open_flac_counts(path, signals);
    }
    return std::make_unique<PackedCounts>(path, signals.front());
}

std::optional<std::int32_t> invalid_count(int format) {
    if (format == 8) {
        return std::nullopt;
    }
    return static_cast<std::int32_t>(-(std::int64_t{1} << (packing_of(format).bits - 1)));
}

}  // namespace monro::formats
