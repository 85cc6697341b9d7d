#pragma once

#include <stdexcept>

namespace monro {

/// Bad input or a failed operation. The message is one line for the user: what, why, and what to
/// do.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Thrown out of long work when its Progress asked it to stop.
class Cancelled : public Error {
public:
    Cancelled() : Error("cancelled") {}
};

}  // namespace monro
