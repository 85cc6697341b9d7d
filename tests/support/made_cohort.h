#pragma once

#include "tests/support/paths.h"

#include <fmt/core.h>

#include <cmath>

namespace monro::test {

/// 30 s of a pulsing ICP at 50 Hz, as CSV.
inline std::string pulsing_icp_csv(double mean_mmhg) {
    std::string csv = "time,icp\n";
    for (int i = 0; i < 1500; ++i) {
        csv += fmt::format("{:.2f},{:.3f}\n", i / 50.0, mean_mmhg + 2 * std::sin(i * 0.150796447));
    }
    return csv;
}

/// Writes p0.csv to p7.csv, with mean ICPs of 10 to 17 mmHg, and notes.txt, which is no recording.
inline void write_cohort(TempFolder& folder) {
    for (int patient = 0; patient < 8; ++patient) {
        folder.write(fmt::format("p{}.csv", patient), pulsing_icp_csv(10 + patient));
    }
    folder.write("notes.txt", "Ask the ward about these.\n");
}

}  // namespace monro::test
