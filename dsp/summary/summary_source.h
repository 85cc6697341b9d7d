#pragma once

#include "core/signal/reader.h"
#include "core/store/session_view.h"
#include "core/store/trend_history.h"
#include "dsp/summary/periods.h"

namespace monro::dsp {

struct SummarisedRecording {
    /// Its events include the analysis's findings. A trend that it lacks is there, and empty.
    store::TrendHistory history;
    WallClock clock;
};

/// The analysed recordings that a summary is made of: one, or a cohort.
struct SummarySource {
    struct Member {
        std::string recording;
        std::string group;
    };
    struct Wanted {
        std::vector<std::string> trends;
        /// The name of the events that will be looked for.
        std::string events;
    };

    /// Empty for a single recording.
    std::vector<Member> cohort;
    std::vector<Quantity> trends;
    /// To choose from, where they are known beforehand.
    std::vector<std::string> event_names;
    std::vector<std::string> warnings;
    /// Throws Error.
    std::function<SummarisedRecording(std::size_t member, const Wanted&, const Progress&)> load;

    /// Null for none.
    [[nodiscard]] const Quantity* find(std::string_view trend) const;
};

/// Loads once, by analysing a fresh reader, which must outlive it. Throws Error for a bad setting.
[[nodiscard]] SummarySource source_of_reader(Reader& reader, const Settings& settings);
/// A stored analysis.
[[nodiscard]] SummarySource source_of_session(const std::filesystem::path& session,
                                              const store::StoredAnalysis& analysis);

}  // namespace monro::dsp
