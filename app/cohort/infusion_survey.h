#pragma once

#include "app/cohort/batch_store.h"
#include "core/model/infusion/infusion_fit.h"
#include "core/signal/results.h"

namespace monro::app {

inline constexpr const char* kRoutColumn = "rout";
inline constexpr const char* kElastanceColumn = "elastance";

/// Keeps a whole recording's events and mean ICP, for the figures of its infusion test.
class InfusionSurvey final : public SampleSink {
public:
    explicit InfusionSurvey(const RecordingInfo& info);
    InfusionSurvey(const InfusionSurvey&) = delete;
    InfusionSurvey& operator=(const InfusionSurvey&) = delete;

    void on_samples(const SampleBlock& block) override;
    void on_event(const Event& event) override;

    [[nodiscard]] const std::vector<Event>& events() const { return events_; }
    /// Adds Rout and elastance, or why there are none, if an infusion is marked. They are those of
    /// the last saved fit, or else fitted to the last infusion. `ml_per_min`, unless it is 0, is
    /// the rate of one that only a note marks. A formula of the same name keeps its column.
    void fill(double ml_per_min, const ResultLayout& layout, RecordingResult& result);

private:
    std::optional<model::InfusionFit> fit(double ml_per_min, std::vector<std::string>& notes);

    std::vector<Event> events_;
    std::vector<model::MeanPressure> means_;
    /// Absent without ICP.
    std::optional<model::BinMeans> bins_;
};

}  // namespace monro::app
