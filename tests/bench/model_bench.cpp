#include "acquisition/rig/open_rig.h"
#include "acquisition/simulator/simulated_patient.h"
#include "core/model/shunt/rig_loop.h"
#include "dsp/pipeline/pipeline.h"

#include <benchmark/benchmark.h>

namespace monro {
namespace {

void ignore_model_row(double /*time_s*/, std::span<const double> /*values*/) {}

void model_shunt_day(benchmark::State& state) {
    const model::Scenario scenario = model::load_scenario("shunt-day");
    for ([[maybe_unused]] const auto round : state) {
        model::run_scenario(scenario, ignore_model_row);
    }
}
BENCHMARK(model_shunt_day)->Unit(benchmark::kMillisecond);

/// An hour of the simulator and the whole live pipeline: an upper bound for the overlay. Events
/// keep its fit at work throughout. The argument is the sample rate.
void model_overlay_hour(benchmark::State& state) {
    const acquisition::PatientSpec spec{
        .duration_s = 3600, .rate_hz = static_cast<double>(state.range(0)), .routine_care = true};
    for ([[maybe_unused]] const auto round : state) {
        acquisition::SimulatedPatient patient(spec);
        ResultSink ignored;
        dsp::Pipeline pipeline(patient.info(), {}, ignored, true);
        read_all(patient, pipeline);
    }
}
BENCHMARK(model_overlay_hour)->Arg(125)->Arg(1000)->Unit(benchmark::kMillisecond);

/// A minute of the 1 kHz loop, with the emulated rig's own work.
void model_rig_minute(benchmark::State& state) {
    model::Scenario patient = model::standard_scenario(model::csf_model());
    patient.set("pulse_volume", 1.14);
    for ([[maybe_unused]] const auto round : state) {
        model::run_patient_on_rig(patient, *acquisition::open_rig({}), {}, ignore_model_row);
    }
}
BENCHMARK(model_rig_minute)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace monro
