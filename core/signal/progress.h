#pragma once

#include "core/signal/error.h"

#include <functional>

namespace monro {

/// Hears the share of the work that is done, 0 to 1, and returns false to cancel. May be empty.
using Progress = std::function<bool(double done)>;

inline void report_progress(const Progress& progress, double done) {
    if (progress && !progress(done)) {
        throw Cancelled();
    }
}

}  // namespace monro
