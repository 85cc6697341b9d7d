#pragma once

#include "core/signal/output_file.h"

#include <cstdio>
#include <memory>
#include <optional>
#include <string_view>

namespace monro::formats {

/// A file that appears whole or not at all. The name "-" is standard output.
class ByteOutput {
public:
    explicit ByteOutput(const std::filesystem::path& path);

    /// Throws Error at once if the disk has no room for so many bytes.
    void expect(double bytes) const;
    void write(std::string_view bytes);
    /// Throws whatever writing has still to throw, so that several files can appear together.
    void finish();
    void commit();

private:
    [[noreturn]] void fail() const;

    std::optional<OutputFile> file_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream_;
};

}  // namespace monro::formats
