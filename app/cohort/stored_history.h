#pragma once

#include "core/signal/byte_output.h"
#include "dsp/summary/summary_source.h"

// What summaries need of a batch's recording beside its table of trends: the trends' notes, the
// events, the settings and the clock. What people typed in a note is kept only as checksums of its
// first words, which is enough to find it by them.
namespace monro::app {

class HistoryWriter final : public SampleSink, public ResultSink {
public:
    /// The caller commits `output`, which must outlive it.
    HistoryWriter(ByteOutput& output, const ResultLayout& layout, const Settings& settings,
                  const dsp::WallClock& clock);

    void on_samples(const SampleBlock& /*block*/) override {}
    void on_event(const Event& event) override;
    void on_finding(const Event& event) override;
    void on_trend(const TrendRow& row) override;
    void finish(double end_s);

    bool of_span = false;

private:
    struct Column {
        Quantity trend;
        Status status;
        bool filled = false;
    };

    void put(const char* kind, const std::string& key, const std::string& value = {});

    ByteOutput& output_;
    std::vector<Column> columns_;
};

/// Whether this is a batch's output folder, or its summary.
[[nodiscard]] bool is_batch_output(const std::filesystem::path& results);
/// The chosen recordings of a batch, or all that were analysed. Its trends are those that have a
/// value. Throws Error if the batch is unfinished, or is too old to hold the histories.
[[nodiscard]] dsp::SummarySource source_of_batch(const std::filesystem::path& results,
                                                 std::vector<dsp::SummarySource::Member> chosen,
                                                 const Progress& progress = {});

}  // namespace monro::app
