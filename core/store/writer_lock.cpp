#include "core/store/writer_lock.h"

#include "core/signal/error.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

namespace monro::store {
namespace {

std::filesystem::path lock_path(const std::filesystem::path& session) {
    std::error_code error;
    const auto real = std::filesystem::weakly_canonical(session, error);
    return (error ? session : real).string() + "-lock";
}

struct flock whole_file_lock() {
    struct flock lock{};
    lock.l_type = F_WRLCK;
    return lock;
}

}  // namespace

WriterLock::WriterLock(const std::filesystem::path& session)
    : path_(lock_path(session)),
      descriptor_(::open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)) {
    if (descriptor_ < 0) {
        throw Error(session.string() + ": cannot write: " + std::generic_category().message(errno));
    }
    auto lock = whole_file_lock();
    struct stat status{};
    // A file with no links was removed by its last holder while we were opening it.
    if (::fcntl(descriptor_, F_OFD_SETLK, &lock) != 0 || ::fstat(descriptor_, &status) != 0 ||
        status.st_nlink == 0) {
        ::close(descriptor_);
        throw Error(session.string() + ": another recording is writing this session");
    }
}

WriterLock::~WriterLock() {
    ::unlink(path_.c_str());
    ::close(descriptor_);
}

bool WriterLock::is_held(const std::filesystem::path& session) {
    const int descriptor = ::open(lock_path(session).c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return false;
    }
    auto lock = whole_file_lock();
    const bool held = ::fcntl(descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
    ::close(descriptor);
    return held;
}

}  // namespace monro::store
