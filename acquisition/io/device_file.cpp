#include "acquisition/io/device_file.h"

#include "core/signal/error.h"

#include <fmt/core.h>
#include <grp.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <system_error>

namespace monro::acquisition {
namespace {

std::string group_that_may_use(const std::string& path, std::string_view usual_group) {
    struct stat status{};
    group entry{};
    group* found = nullptr;
    std::array<char, 4096> buffer{};
    if (::stat(path.c_str(), &status) == 0 && status.st_gid != 0) {
        ::getgrgid_r(status.st_gid, &entry, buffer.data(), buffer.size(), &found);
    }
    return std::string(found != nullptr ? found->gr_name : usual_group);
}

}  // namespace

void require_device_file(const std::string& path, std::string_view usual_group) {
    if (::access(path.c_str(), R_OK | W_OK) == 0) {
        return;
    }
    if (errno == EACCES || errno == EPERM) {
        throw Error(
            fmt::format("no permission to use {}: run \"sudo adduser $USER {}\", then log in again",
                        path, group_that_may_use(path, usual_group)));
    }
    throw Error(path + " is missing: plug the device in, or choose another port");
}

bool wait_readable(int descriptor, double wait_s) {
    pollfd watched{.fd = descriptor, .events = POLLIN};
    return ::poll(&watched, 1, static_cast<int>(std::ceil(wait_s * 1000))) > 0;
}

std::string system_message(int error) {
    return std::generic_category().message(error);
}

}  // namespace monro::acquisition
