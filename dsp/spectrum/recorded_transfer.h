#pragma once

#include "core/signal/reader.h"
#include "dsp/spectrum/transfer_function.h"

#include <string>

namespace monro::dsp {

struct RecordedTransfer {
    TransferFunction function;
    /// Names the artefacts that the analysed samples hold; empty if there are none.
    std::string caveat;
};

/// From a recording's ABP to its `nth` CBFV channel. Throws Error as analyse_transfer does, and
/// for a channel that is absent.
[[nodiscard]] RecordedTransfer read_transfer(Reader& reader, std::size_t nth,
                                             const Progress& progress = {});

}  // namespace monro::dsp
