#include "core/formats/open_file.h"
#include "tests/support/paths.h"

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <cmath>
#include <fstream>

namespace monro {
namespace {

struct CsvSampleCounter : SampleSink {
    void on_samples(const SampleBlock& block) override { samples += std::ssize(block.values); }
    std::int64_t samples = 0;
};

/// 24 h of ABP and ICP at 100 Hz, with two decimals.
void read_csv_day(benchmark::State& state) {
    const test::TempFolder folder;
    {
        std::ofstream file(folder / "day.csv");
        file << "time_s,abp,icp\n";
        for (int row = 0; row < 8'640'000; ++row) {
            const double pulse = std::sin(0.0737 * row);
            file << fmt::format("{:.2f},{:.2f},{:.2f}\n", row / 100.0, 90 + 25 * pulse,
                                9 + 2 * pulse);
        }
    }
    CsvSampleCounter counter;
    for ([[maybe_unused]] const auto round : state) {
        read_all(*formats::open_file(folder / "day.csv"), counter);
    }
    state.SetItemsProcessed(counter.samples);
}
BENCHMARK(read_csv_day)->Unit(benchmark::kMillisecond)->Iterations(5);

}  // namespace
}  // namespace monro
