#pragma once

#include "app/cli/arguments.h"
#include "dsp/calibration/repeat_trial.h"

namespace monro::cli {

/// A recorded bench test: FILE, how to read it, --from and --to.
struct TestFileArguments {
    void declare(Command& command);
    /// Reads it, gives the reader's warnings, and calls `work`, whose errors then name the file.
    void use(bool steps, const std::function<void(const dsp::DrainTest&)>& work) const;

    /// Its --map, --scale, --from and --to, for the record.
    [[nodiscard]] std::string words() const;

    InputArguments input;
    double from_s = 0;
    double to_s = std::numeric_limits<double>::infinity();
};

}  // namespace monro::cli
