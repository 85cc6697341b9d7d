#include "tests/emulators/pseudo_terminal.h"

#include "core/signal/error.h"

#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

namespace monro::test {

PseudoTerminal::PseudoTerminal(std::filesystem::path path)
    : path_(std::move(path)), master_(::posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
    std::array<char, 64> name{};
    if (::unlockpt(master_.get()) != 0 ||
        ::ptsname_r(master_.get(), name.data(), name.size()) != 0) {
        throw Error("no pseudo-terminal is to be had");
    }
    slave_ = acquisition::Descriptor(::open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    termios settings{};
    ::tcgetattr(slave_.get(), &settings);
    ::cfmakeraw(&settings);
    ::tcsetattr(slave_.get(), TCSANOW, &settings);
    if (std::filesystem::is_symlink(path_)) {
        std::filesystem::remove(path_);
    }
    std::filesystem::create_symlink(name.data(), path_);
}

PseudoTerminal::~PseudoTerminal() {
    ::unlink(path_.c_str());
}

acquisition::Bytes PseudoTerminal::read() {
    acquisition::Bytes bytes(4096);
    bytes.resize(static_cast<std::size_t>(
        std::max<ssize_t>(0, ::read(master_.get(), bytes.data(), bytes.size()))));
    return bytes;
}

bool PseudoTerminal::write(acquisition::ByteSpan bytes) {
    return bytes.empty() || ::write(master_.get(), bytes.data(), bytes.size()) == std::ssize(bytes);
}

}  // namespace monro::test
