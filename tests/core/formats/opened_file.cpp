#include "tests/core/formats/opened_file.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace monro::test {

OpenedFile::OpenedFile(const std::filesystem::path& path, const ReadOptions& options) {
    const auto reader = formats::open_file(path, options);
    info = reader->info();
    channels.resize(info.channels.size());
    ends_s_.resize(info.channels.size());
    read_all(*reader, *this);
    for (const std::string& line : reader->warnings()) {
        warnings += line + '\n';
    }
}

void OpenedFile::on_samples(const SampleBlock& block) {
    EXPECT_GE(block.start_s, ends_s_.at(block.channel) - 1e-6) << "blocks overlap";
    EXPECT_GE(block.start_s, latest_s_ - kMaxSkewSeconds) << "a channel trails too far";
    ends_s_[block.channel] = block.end_s();
    latest_s_ = std::max(latest_s_, block.time_of(block.values.size() - 1));
    nominal = nominal && block.rate_hz == info.channels[block.channel].rate_hz;
    SampleLog::on_samples(block);
}

double OpenedFile::mean(ChannelId channel) const {
    double sum = 0;
    for (const float value : channels[channel].values) {
        sum += std::isnan(value) ? 0 : value;
    }
    return sum / static_cast<double>(channels[channel].values.size() - missing(channel));
}

std::size_t OpenedFile::missing(ChannelId channel) const {
    return static_cast<std::size_t>(std::ranges::count_if(
        channels[channel].values, [](float value) { return std::isnan(value); }));
}

OpenedFile open_bytes(std::string_view bytes, const ReadOptions& options) {
    TempFolder folder;
    return OpenedFile(folder.write("données", bytes), options);
}

std::string refusal(const std::filesystem::path& path, const ReadOptions& options) {
    try {
        static_cast<void>(formats::open_file(path, options));
    } catch (const Error& error) {
        EXPECT_TRUE(std::string_view(error.what()).starts_with(path.string())) << error.what();
        return error.what();
    }
    return {};
}

std::string refusal_of_bytes(std::string_view bytes, const ReadOptions& options) {
    TempFolder folder;
    return refusal(folder.write("bad", bytes), options);
}

}  // namespace monro::test
