#pragma once

#include "core/formats/open_file.h"
#include "tests/support/memory_recording.h"
#include "tests/support/paths.h"

#include <string>
#include <vector>

namespace monro::test {

/// A file that has been read to its end. Reading fails the test if the stream breaks the contract
/// of SampleSink.
struct OpenedFile : SampleLog {
    explicit OpenedFile(const std::filesystem::path& path, const ReadOptions& options = {});
    void on_samples(const SampleBlock& block) override;

    [[nodiscard]] double mean(ChannelId channel) const;
    [[nodiscard]] std::size_t missing(ChannelId channel) const;

    RecordingInfo info;
    /// One a line.
    std::string warnings;
    /// Every block had its channel's nominal rate.
    bool nominal = true;

private:
    std::vector<double> ends_s_;
    double latest_s_ = 0;
};

[[nodiscard]] OpenedFile open_bytes(std::string_view bytes, const ReadOptions& options = {});
/// The message with which a file is refused; empty if it opens.
[[nodiscard]] std::string refusal(const std::filesystem::path& path,
                                  const ReadOptions& options = {});
[[nodiscard]] std::string refusal_of_bytes(std::string_view bytes, const ReadOptions& options = {});

}  // namespace monro::test
