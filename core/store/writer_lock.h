#pragma once

#include <filesystem>

namespace monro::store {

/// The right to write a session: a lock on a file beside it, which ends with the process.
class WriterLock {
public:
    /// Throws Error if another writer holds it.
    explicit WriterLock(const std::filesystem::path& session);
    ~WriterLock();
    WriterLock(const WriterLock&) = delete;
    WriterLock& operator=(const WriterLock&) = delete;

    [[nodiscard]] static bool is_held(const std::filesystem::path& session);

private:
    std::filesystem::path path_;
    int descriptor_;
};

}  // namespace monro::store
