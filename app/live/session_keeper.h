#pragma once

#include "app/live/backlog.h"
#include "core/store/session_writer.h"

#include <sys/types.h>

namespace monro::app {

/// Writes one session through the failures of its disk, opening it again when the disk is back.
/// One thread uses it.
class SessionKeeper {
public:
    struct Health {
        std::filesystem::path path;
        std::string problem;
        std::string warning;
    };

    /// Begins the analysis. Throws Error.
    SessionKeeper(std::filesystem::path path, std::unique_ptr<store::SessionWriter> writer,
                  ResultLayout layout, Settings settings);

    /// Commits the part, or returns false with the cause in health().
    [[nodiscard]] bool store(const Backlog::Part& part);
    [[nodiscard]] bool store(const store::SessionEdit& edit);
    /// For when the disk is still down at the end: what follows goes to a new session on another.
    void turn_to_rescue();
    void close();
    [[nodiscard]] const Health& health() const { return health_; }

private:
    template <class Write>
    bool commit(const Write& write);
    void reopen();
    void fail(const std::exception& error);
    void check_space();

    std::unique_ptr<store::SessionWriter> writer_;  // null while the disk fails
    RecordingInfo info_;
    std::shared_ptr<const ChangedAnalysis> analysis_;
    /// The file system that the session was begun on.
    dev_t device_;
    Health health_;
    bool rescuing_ = false;
};

}  // namespace monro::app
