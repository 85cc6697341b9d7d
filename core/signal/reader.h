#pragma once

#include "core/signal/progress.h"
#include "core/signal/samples.h"

#include <string>
#include <utility>
#include <vector>

namespace monro {

/// What the user can say about a file that does not say it itself.
struct ReadOptions {
    /// The sample rate of a file with no time column; 0 when not given.
    double rate_hz = 0;
    /// Channel name (in any letter case) and its role, overriding recognition.
    std::vector<std::pair<std::string, Role>> roles;
};

/// Streams a stored recording once, in bounded memory. Failures are thrown as Error.
class Reader {
public:
    virtual ~Reader() = default;
    [[nodiscard]] virtual const RecordingInfo& info() const = 0;
    /// Sends the next piece of the recording. Returns false, having sent nothing, at the end.
    virtual bool read(SampleSink& sink) = 0;
    /// The share that has been read, 0 to 1.
    [[nodiscard]] virtual double progress() const = 0;
    /// What could not be read, or was assumed. Complete once read() has returned false.
    [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
};

inline void read_all(Reader& reader, SampleSink& sink, const Progress& progress = {}) {
    while (reader.read(sink)) {
        report_progress(progress, reader.progress());
    }
}

}  // namespace monro
