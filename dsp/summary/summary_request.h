#pragma once

#include "dsp/summary/periods.h"

namespace monro::dsp {

struct SummaryRequest {
    PeriodRule periods;
    /// The name of some events, which then take the place of the periods.
    std::string around;
    double window_s = 1800;
    /// Of a mean response; 0 for a thirtieth of the window.
    double step_s = 0;
    /// Any of the source's.
    std::vector<std::string> trends;
    /// Average over the periods or the events, rather than give a row for each.
    bool mean = false;
    /// The trend that `trends` are binned against, which takes the place of all the above.
    std::string against;
    /// 0 for a round width that gives about a dozen bins.
    double bin_width = 0;
    /// The share of a period, a step or a baseline that must be valid for it to enter a mean.
    double least_valid = 0.5;
    bool with_open_drain = false;

    [[nodiscard]] bool is_pooled() const { return mean || !against.empty(); }
};

}  // namespace monro::dsp
