#pragma once

#include "core/model/shunt/rig.h"

#include <string>
#include <string_view>
#include <vector>

// The lines between Monro and a shunt rig; see docs/models-shunts.md.
namespace monro::acquisition {

/// "$S,10.000,1.800,0.0,0.0*CS\n", where CS is the XOR of the bytes between $ and *, in hex.
[[nodiscard]] std::string set_point_line(const model::SetPoint& point);
/// "$F,0.350,10.012*CS\n"; without the second number if the ICP is NaN.
[[nodiscard]] std::string feedback_line(const model::RigFeedback& feedback);

/// Finds the lines in a stream of bytes, however it is cut. A damaged line is skipped.
class RigLineParser {
public:
    void feed(std::string_view bytes);
    /// Each takes the oldest line of its kind, dropping others and those that cannot be true.
    [[nodiscard]] std::optional<model::SetPoint> next_set_point();
    [[nodiscard]] std::optional<model::RigFeedback> next_feedback();

private:
    /// The numbers of the next sound line with this letter; empty if there is none.
    std::vector<double> next_numbers(char letter);

    std::string pending_;
};

}  // namespace monro::acquisition
