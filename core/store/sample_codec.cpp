#include "core/store/sample_codec.h"

#include "core/signal/error.h"

#include <zstd.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>

namespace monro::store {
namespace {

using Words = std::vector<std::uint32_t>;

constexpr std::int64_t kMostSums = 3;
constexpr double kLargestCount = 1 << 30;

std::uint32_t zigzag(std::uint32_t word) {
    return (word << 1) ^ (0U - (word >> 31));
}

std::uint32_t unzigzag(std::uint32_t word) {
    return (word >> 1) ^ (0U - (word & 1));
}

std::uint32_t lattice_bits(const Packing& packing, std::uint32_t count) {
    return std::bit_cast<std::uint32_t>(
        static_cast<float>(packing.base + packing.step * static_cast<std::int32_t>(count)));
}

std::optional<Packing> decimal_lattice(std::span<const float> values) {
    for (const double scale : {1.0, 1e1, 1e2, 1e3, 1e4, 1e5}) {
        const double step = 1 / scale;
        if (std::ranges::all_of(values, [&](float value) {
                return !std::isfinite(value) ||
                       static_cast<float>(std::rint(value * scale) * step) == value;
            })) {
            return Packing{.step = step};
        }
    }
    return std::nullopt;
}

// Finds the converter's step from the distinct values, then refines it by least squares.
std::optional<Packing> converter_lattice(std::span<const float> values) {
    std::vector<double> levels;
    std::ranges::copy_if(values, std::back_inserter(levels),
                         [](float value) { return std::isfinite(value); });
    std::ranges::sort(levels);
    levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
    if (levels.size() < 2) {
        return std::nullopt;
    }
    double step = levels.back() - levels.front();
    for (std::size_t i = 1; i < levels.size(); ++i) {
        step = std::min(step, levels[i] - levels[i - 1]);
    }
    double count = 0;
    double sum_n = 0;
    double sum_nn = 0;
    double sum_v = 0;
    double sum_nv = 0;
    for (std::size_t i = 1; i < levels.size(); ++i) {
        const double steps = (levels[i] - levels[i - 1]) / step;
        count += std::rint(steps);
        if (std::abs(steps - std::rint(steps)) > 0.2 || count > 1e6) {
            return std::nullopt;
        }
        const double rise = levels[i] - levels.front();
        step = rise / count;
        sum_n += count;
        sum_nn += count * count;
        sum_v += rise;
        sum_nv += count * rise;
    }
    const auto size = static_cast<double>(levels.size());
    step = (size * sum_nv - sum_n * sum_v) / (size * sum_nn - sum_n * sum_n);
    return Packing{.base = levels.front() + (sum_v - step * sum_n) / size, .step = step};
}

// Takes differences for as long as they shrink the words, and returns how many times.
std::int64_t take_differences(Words& words) {
    const auto bits = [](const Words& list) {
        std::uint64_t total = 0;
        for (const std::uint32_t word : list) {
            total += static_cast<std::uint64_t>(std::bit_width(zigzag(word)));
        }
        return total;
    };
    Words next(words.size());
    std::int64_t sums = 0;
    for (; sums < kMostSums; ++sums) {
        std::adjacent_difference(words.begin(), words.end(), next.begin());
        if (bits(next) >= bits(words)) {
            break;
        }
        words.swap(next);
    }
    return sums;
}

// Byte planes: all the lowest bytes, then all the next, so that like bytes lie together.
void append_planes(std::vector<unsigned char>& bytes, const Words& words) {
    for (int shift = 0; shift < 32; shift += 8) {
        for (const std::uint32_t word : words) {
            bytes.push_back(static_cast<unsigned char>(zigzag(word) >> shift));
        }
    }
}

Words read_planes(const unsigned char* bytes, std::size_t size) {
    Words words(size);
    for (std::size_t i = 0; i < size; ++i) {
        words[i] = unzigzag(std::uint32_t{bytes[i]} | std::uint32_t{bytes[size + i]} << 8 |
                            std::uint32_t{bytes[2 * size + i]} << 16 |
                            std::uint32_t{bytes[3 * size + i]} << 24);
    }
    return words;
}

PackedSamples pack_on(Packing packing, std::span<const float> values,
                      std::span<const double> times_s) {
    Words counts;
    Words corrections;
    std::uint32_t count = 0;
    for (const float value : values) {
        const double steps = packing.step > 0 ? (value - packing.base) / packing.step : 0;
        if (std::abs(steps) < kLargestCount) {
            count = static_cast<std::uint32_t>(std::lrint(steps));
        }
        counts.push_back(count);
        corrections.push_back(std::bit_cast<std::uint32_t>(value) - lattice_bits(packing, count));
    }
    packing.sums = take_differences(counts);
    std::vector<unsigned char> bytes;
    bytes.reserve(8 * (values.size() + times_s.size()));
    append_planes(bytes, counts);
    append_planes(bytes, corrections);
    static_assert(std::endian::native == std::endian::little);
    const auto* const times = reinterpret_cast<const unsigned char*>(times_s.data());
    bytes.insert(bytes.end(), times, times + times_s.size_bytes());

    thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(
        ZSTD_createCCtx(), ZSTD_freeCCtx);
    PackedSamples packed{packing, std::vector<unsigned char>(ZSTD_compressBound(bytes.size()))};
    const std::size_t size = ZSTD_compressCCtx(context.get(), packed.data.data(),
                                               packed.data.size(), bytes.data(), bytes.size(), 1);
    if (ZSTD_isError(size) != 0) {
        throw Error(std::string("cannot compress samples: ") + ZSTD_getErrorName(size));
    }
    packed.data.resize(size);
    return packed;
}

}  // namespace

PackedSamples pack_samples(std::span<const float> values, std::span<const double> times_s) {
    const auto decimal = decimal_lattice(values);
    // Many decimals may hide a coarser converter's step.
    const auto converter =
        decimal && decimal->step > 0.005 ? std::nullopt : converter_lattice(values);
    PackedSamples packed =
        pack_on(decimal.value_or(converter.value_or(Packing{})), values, times_s);
    if (decimal && converter) {
        PackedSamples other = pack_on(*converter, values, times_s);
        if (other.data.size() < packed.data.size()) {
            return other;
        }
    }
    return packed;
}

bool unpack_samples(const Packing& packing, std::span<const unsigned char> data,
                    std::span<float> values, std::span<double> times_s) {
    const std::size_t size = values.size();
    std::vector<unsigned char> bytes(8 * size + times_s.size_bytes());
    thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(
        ZSTD_createDCtx(), ZSTD_freeDCtx);
    if (packing.sums > kMostSums || ZSTD_decompressDCtx(context.get(), bytes.data(), bytes.size(),
                                                        data.data(), data.size()) != bytes.size()) {
        return false;
    }
    Words counts = read_planes(bytes.data(), size);
    const Words corrections = read_planes(bytes.data() + 4 * size, size);
    for (std::int64_t sum = 0; sum < packing.sums; ++sum) {
        std::partial_sum(counts.begin(), counts.end(), counts.begin());
    }
    for (std::size_t i = 0; i < size; ++i) {
        values[i] = std::bit_cast<float>(lattice_bits(packing, counts[i]) + corrections[i]);
    }
    std::copy_n(bytes.data() + 8 * size, times_s.size_bytes(),
                reinterpret_cast<unsigned char*>(times_s.data()));
    return true;
}

}  // namespace monro::store
