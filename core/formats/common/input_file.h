#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

namespace monro::formats {

/// A regular file, read at any position. Its errors give the cause and leave out the name.
class InputFile {
public:
    explicit InputFile(const std::filesystem::path& path);
    ~InputFile();
    InputFile(const InputFile&) = delete;
    InputFile& operator=(const InputFile&) = delete;

    [[nodiscard]] std::uint64_t size() const { return size_; }
    /// Returns the number of bytes read, which is short only at the end of the file.
    [[nodiscard]] std::size_t read_at(std::uint64_t offset, std::span<char> into) const;
    [[nodiscard]] std::string bytes_at(std::uint64_t offset, std::size_t most) const;

private:
    int descriptor_;
    std::uint64_t size_ = 0;
};

}  // namespace monro::formats
