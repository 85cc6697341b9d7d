#include "core/recording/open_recording.h"
#include "core/store/session_view.h"
#include "core/store/session_writer.h"
#include "tests/support/paths.h"

#include <benchmark/benchmark.h>

namespace monro::store {
namespace {

void session_size(benchmark::State& state, const char* recording) {
    if (!std::filesystem::exists(test::data_path(recording))) {
        state.SkipWithError("the recording is absent");
    }
    while (state.KeepRunning()) {
        const test::TempFolder folder;
        const auto path = folder / "a.monro";
        const auto reader = open_recording(test::data_path(recording));
        SessionWriter writer(path, reader->info());
        read_all(*reader, writer);
        writer.close();
        const Database database(path, Database::Access::Read);
        const double samples = database.number("SELECT sum(count) FROM chunks");
        state.counters["chunk_bytes_per_sample"] =
            database.number("SELECT sum(length(data)) FROM chunks") / samples;
        state.counters["file_bytes_per_sample"] =
            double(std::filesystem::file_size(path)) / samples;
    }
}
BENCHMARK_CAPTURE(session_size, surge, "icp/surge-abp-icp.csv")->Iterations(1);
BENCHMARK_CAPTURE(session_size, a103l, "formats/wfdb/a103l.hea")->Iterations(1);

/// Seven days of four channels at 100 Hz.
const std::filesystem::path& week_session() {
    static const test::TempFolder folder;
    static const std::filesystem::path path = folder / "week.monro";
    if (!std::filesystem::exists(path)) {
        std::vector<float> values(3000);
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = float(
                std::round(1200 + 300 * std::sin(0.07 * double(i)) + double(i * i % 7)) / 100);
        }
        SessionWriter writer(path, {.channels = std::vector(4, ChannelInfo{.rate_hz = 100})});
        for (int start_s = 0; start_s < 7 * 86400; start_s += 30) {
            for (ChannelId channel = 0; channel < 4; ++channel) {
                writer.on_samples({channel, double(start_s), 100, values});
            }
        }
        writer.close();
    }
    return path;
}

/// Opens the week and outlines all four channels over so many seconds.
void session_outline(benchmark::State& state) {
    const auto& path = week_session();
    while (state.KeepRunning()) {
        const SessionView view(path);
        for (ChannelId channel = 0; channel < 4; ++channel) {
            benchmark::DoNotOptimize(view.wave(channel, 0, double(state.range(0)), 1200));
        }
    }
}
BENCHMARK(session_outline)
    ->Arg(10)
    ->Arg(4400)
    ->Arg(86400)
    ->Arg(604800)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace monro::store
