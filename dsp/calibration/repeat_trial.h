#pragma once

#include "dsp/evd/identify/identification.h"
#include "dsp/evd/profile.h"

// The test of a profile that can fail: it corrects measured pressure that its fit has not seen.
namespace monro::dsp {

struct DrainTest {
    Series output;
    /// Empty for steps without a reference.
    Series input;
    /// Or else a sweep or a pair.
    bool steps = true;
};

/// The last good step of a test, or else its strongest 2 s. The waves are cut at 10 Hz.
struct RepeatTrial {
    /// Why there is no trial; empty if there is one.
    std::string problem;
    /// The reference, on the output's scale. Without one, the fitted step.
    Series applied;
    Series measured;
    Series corrected;
    /// |wave - applied| / |applied - its mean|.
    double measured_error_percent = 0;
    double corrected_error_percent = 0;
    /// There is no reference, so the trial cannot tell the valve from the line.
    bool assumed = false;
    /// The static gain, which the errors leave out.
    double gain = 1;
};

struct FittedTest {
    Identification found;
    /// Corrected by a second fit, to the test without that part.
    RepeatTrial repeat;
};

/// `poles` 0 chooses the order. Throws Error for a test that is refused.
[[nodiscard]] FittedTest fit_test(const DrainTest& test, int poles);
/// Corrects the same part with another profile. `found` is the test's own fit.
[[nodiscard]] RepeatTrial try_on_repeat(const EvdProfile& profile, const DrainTest& test,
                                        const Identification& found);
/// Such as "off by 41% as measured, and by 1.8% corrected", or the problem.
[[nodiscard]] std::string describe_repeat(const RepeatTrial& trial);

}  // namespace monro::dsp
