#pragma once

#include <cstddef>
#include <cstdint>

// Far above real use. A file past one of these is refused before anything is allocated for it.
namespace monro::formats {

inline constexpr std::size_t kMaxChannels = 1024;
inline constexpr double kMaxRateHz = 1e6;
inline constexpr double kMaxDurationSeconds = 400 * 86400.0;
inline constexpr std::size_t kMaxLineBytes = std::size_t{1} << 20;
/// One EDF record, WFDB frame, HDF5 chunk or table, or artefact file.
inline constexpr std::size_t kMaxRecordBytes = std::size_t{64} << 20;
/// One HDF5 signal, or a whole Vital Recorder file.
inline constexpr std::uint64_t kMaxDecompressedBytes = std::uint64_t{16} << 30;
/// Events that wait for their samples.
inline constexpr std::size_t kMaxEvents = 1'000'000;

/// Each throws Error, stating the limit.
void check_channel_count(std::size_t count);
void check_rate(double rate_hz);

}  // namespace monro::formats
