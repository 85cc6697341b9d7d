#include "core/model/shunt/comparison.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace monro::model {
namespace {

ValveTrial try_valve(const std::string& name, const Scenario& scenario, const Progress& progress) {
    ValveTrial trial{name, run_to_table(scenario, progress)};
    const RunTable& table = trial.table;
    if (table.outcome.failed) {
        throw Error(
            fmt::format("{}: {} at {:.1f} s", name, table.outcome.reason, table.outcome.time_s));
    }
    const auto icp = table.column("icp");
    const auto flow = table.column("shunt_flow");
    const auto trunk = table.column("trunk_deg");
    const auto difference = table.column("icp_difference");
    std::array<double, 2> sums{};
    std::array<double, 2> counts{};
    for (std::size_t row = 0; row < icp.size(); ++row) {
        const std::size_t upright = trunk[row] >= 45 ? 1 : 0;
        sums[upright] += icp[row];
        ++counts[upright];
        trial.from_healthy += std::abs(difference[row]) / static_cast<double>(icp.size());
        trial.drained_ml += row == 0 ? 0 : (flow[row - 1] + flow[row]) / 2 * scenario.sample_s / 60;
    }
    trial.lying_icp = sums[0] / counts[0];
    trial.upright_icp = sums[1] / counts[1];
    trial.lowest_icp = std::ranges::min(icp);
    trial.peak_flow = std::ranges::max(flow);
    return trial;
}

}  // namespace

std::vector<ValveTrial> compare_valves(const Scenario& patient, std::span<const NamedValve> valves,
                                       const Progress& progress) {
    std::vector<ValveTrial> trials;
    const Progress overall = [&](double done) {
        return !progress || progress((static_cast<double>(trials.size()) + done) /
                                     static_cast<double>(valves.size() + 1));
    };
    Scenario unshunted = with_valve(patient, {});
    unshunted.set("shunt", 0);
    trials.push_back(try_valve("no shunt", unshunted, overall));
    for (const auto& [name, valve] : valves) {
        trials.push_back(try_valve(name, with_valve(patient, valve), overall));
    }
    return trials;
}

Characteristic characteristic_of(const Valve& valve) {
    constexpr int points = 300;
    Characteristic curve;
    for (int point = 0; point <= points; ++point) {
        const double across = Characteristic::kHighestPressure * point / points;
        curve.pressure.push_back(across);
        curve.lying.push_back(valve.flow(across, 0));
        curve.upright.push_back(valve.flow(across, 90));
    }
    return curve;
}

}  // namespace monro::model
