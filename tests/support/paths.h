#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace monro::test {

/// A file of the project, such as "tests/fixtures/session-1.monro".
[[nodiscard]] std::filesystem::path source_path(std::string_view relative);
/// A real recording, under $MONRO_TEST_DATA or ../shared/data. It may be absent.
[[nodiscard]] std::filesystem::path data_path(std::string_view relative);
/// One of the built programs, such as "monro-cli".
[[nodiscard]] std::filesystem::path program_path(std::string_view name);

[[nodiscard]] std::string read_file(const std::filesystem::path& path);

/// A new folder that is removed, with all that it holds, at the end of its scope.
class TempFolder {
public:
    TempFolder();
    ~TempFolder();
    TempFolder(const TempFolder&) = delete;
    TempFolder& operator=(const TempFolder&) = delete;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] std::filesystem::path operator/(std::string_view name) const {
        return path_ / name;
    }
    /// Writes a file in the folder and returns its path.
    std::filesystem::path write(std::string_view name, std::string_view bytes);

private:
    std::filesystem::path path_;
};

}  // namespace monro::test

/// Skips the test, saying so, where a real recording is absent.
#define MONRO_NEEDS_DATA(relative)                                    \
    if (!std::filesystem::exists(::monro::test::data_path(relative))) \
    GTEST_SKIP() << "needs the recording " << (relative)
