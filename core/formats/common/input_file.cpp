#include "core/formats/common/input_file.h"

#include "core/signal/error.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

namespace monro::formats {
namespace {

[[noreturn]] void fail_to_read(int cause) {
    throw Error(cause == ENOENT ? "no such file"
                                : "cannot be read: " + std::generic_category().message(cause));
}

}  // namespace

// O_NONBLOCK: opening a pipe must not wait for its writer.
InputFile::InputFile(const std::filesystem::path& path)
    : descriptor_(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    if (descriptor_ < 0) {
        fail_to_read(errno);
    }
    struct stat status{};
    if (::fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) {
        ::close(descriptor_);
        throw Error(S_ISDIR(status.st_mode) ? "it is a folder, not a recording"
                                            : "it is a pipe or a device; save it as a file first");
    }
    size_ = static_cast<std::uint64_t>(status.st_size);
}

InputFile::~InputFile() {
    ::close(descriptor_);
}

std::size_t InputFile::read_at(std::uint64_t offset, std::span<char> into) const {
    std::size_t done = 0;
    while (done < into.size() && offset + done < size_) {
        const std::size_t wanted = std::min(into.size() - done, size_ - offset - done);
        const ssize_t count =
            ::pread(descriptor_, into.data() + done, wanted, static_cast<off_t>(offset + done));
        if (count == 0) {
            break;
        }
        if (count > 0) {
            done += static_cast<std::size_t>(count);
        } else if (errno != EINTR) {
            fail_to_read(errno);
        }
    }
    return done;
}

std::string InputFile::bytes_at(std::uint64_t offset, std::size_t most) const {
    std::string bytes(offset < size_ ? std::min(most, size_ - offset) : 0, '\0');
    bytes.resize(read_at(offset, bytes));
    return bytes;
}

}  // namespace monro::formats
