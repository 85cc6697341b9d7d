#include "acquisition/simulator/simulator_source.h"

#include "core/signal/error.h"

namespace monro::acquisition {

std::unique_ptr<Source> open_simulator(const std::string& scenario, double) {
    throw Error("there is no simulator scenario " + scenario);
}

}  // namespace monro::acquisition
