#include "acquisition/simulator/simulated_patient.h"
#include "core/model/scenario/scenario.h"
#include "dsp/pipeline/pipeline.h"

#include <benchmark/benchmark.h>

namespace monro {
namespace {

void model_shunt_day(benchmark::State& state) {
    const model::Scenario scenario = model::load_scenario("shunt-day");
    for ([[maybe_unused]] const auto round : state) {
        model::run_scenario(scenario, [](double /*time_s*/, std::span<const double> /*values*/) {});
    }
}
BENCHMARK(model_shunt_day)->Unit(benchmark::kMillisecond);

/// An hour of the simulator and the whole live pipeline: an upper bound for the overlay.
void model_overlay_hour(benchmark::State& state) {
    acquisition::PatientSpec spec;
    spec.duration_s = 3600;
    for ([[maybe_unused]] const auto round : state) {
        acquisition::SimulatedPatient patient(spec);
        ResultSink ignored;
        dsp::Pipeline pipeline(patient.info(), {}, ignored, true);
        read_all(patient, pipeline);
    }
}
BENCHMARK(model_overlay_hour)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace monro
