#pragma once

#include <filesystem>

namespace monro {

/// Makes a file appear whole or not at all: write to path(), then commit().
class OutputFile {
public:
    /// Creates an empty temporary file beside `target`. Throws Error, naming `target`, if it
    /// cannot. A target that is a device or a pipe is written directly.
    explicit OutputFile(std::filesystem::path target);
    /// Removes the temporary file unless it was committed.
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    [[nodiscard]] const std::filesystem::path& path() const { return temporary_; }
    [[nodiscard]] const std::filesystem::path& target() const { return target_; }
    /// Replaces the target.
    void commit();

private:
    std::filesystem::path target_;
    std::filesystem::path temporary_;
    bool settled_ = false;
};

/// Throws Error if `output` is the same file as `input`, by any name.
void refuse_to_overwrite(const std::filesystem::path& input, const std::filesystem::path& output);

}  // namespace monro
