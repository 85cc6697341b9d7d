#include "core/formats/common/queued_reader.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::formats {

bool QueuedReader::read(SampleSink& sink) {
    if (ended_) {
        return false;
    }
    try {
        reached_s_ = std::max(reached_s_, fill());
    } catch (const Error& error) {
        problems.add(fmt::format("{}; the rest of the file was not read", error.what()));
        reached_s_ = kEnd;
    }
    ended_ = reached_s_ == kEnd;
    queue.release(sink, reached_s_);
    return true;
}

double QueuedReader::progress() const {
    const double share = ended_ ? 1 : share_read();
    return share > 0 ? std::min(share, 1.0) : 0;
}

}  // namespace monro::formats
