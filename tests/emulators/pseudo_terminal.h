#pragma once

#include "acquisition/io/network.h"
#include "acquisition/protocols/common/bytes.h"

#include <filesystem>

namespace monro::test {

/// The far end of a serial port, which appears as a symbolic link at `path`. Destroying it unplugs
/// the port.
class PseudoTerminal {
public:
    explicit PseudoTerminal(std::filesystem::path path);
    ~PseudoTerminal();
    PseudoTerminal(const PseudoTerminal&) = delete;
    PseudoTerminal& operator=(const PseudoTerminal&) = delete;

    /// What the host has sent. Never blocks.
    [[nodiscard]] acquisition::Bytes read();
    /// Never blocks. As on a real line, what nobody reads is lost in the end; false if some was.
    bool write(acquisition::ByteSpan bytes);

private:
    std::filesystem::path path_;
    acquisition::Descriptor master_;
    /// Held open, so that the terminal keeps its settings between two users.
    acquisition::Descriptor slave_;
};

}  // namespace monro::test
