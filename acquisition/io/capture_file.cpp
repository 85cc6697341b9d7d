#include "acquisition/io/capture_file.h"

#include "acquisition/io/device_file.h"

#include <fcntl.h>
#include <unistd.h>

namespace monro::acquisition {
namespace {

// A forgotten capture must not fill the disk that the session needs.
constexpr off_t kLargestCaptureBytes = 500'000'000;

}  // namespace

CaptureFile::CaptureFile(const std::filesystem::path& path) : path_(path) {
    if (!path.empty()) {
        file_ = Descriptor(
            ::open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK, 0600));
        if (file_.get() < 0) {
            end(system_message(errno));
        }
    }
}

void CaptureFile::add(ByteSpan bytes) {
    if (file_.get() < 0) {
        return;
    }
    if (::lseek(file_.get(), 0, SEEK_END) > kLargestCaptureBytes) {
        end("it has reached 500 MB");
    } else if (const ssize_t written = ::write(file_.get(), bytes.data(), bytes.size());
               written != std::ssize(bytes)) {
        end(system_message(written < 0 ? errno : ENOSPC));
    }
}

void CaptureFile::end(const std::string& cause) {
    problem_ = "nothing is being captured in " + path_.string() + ": " + cause;
    file_ = Descriptor();
}

}  // namespace monro::acquisition
