#include "tests/support/paths.h"

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace monro::test {
namespace fs = std::filesystem;

fs::path source_path(std::string_view relative) {
    return fs::path(MONRO_SOURCE_DIR) / relative;
}

fs::path data_path(std::string_view relative) {
    const char* const named = std::getenv("MONRO_TEST_DATA");
    return (named != nullptr ? fs::path(named) : source_path("../shared/data")) / relative;
}

fs::path program_path(std::string_view name) {
    return fs::read_symlink("/proc/self/exe").parent_path() / name;
}

std::string read_file(const fs::path& path) {
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    return bytes.str();
}

TempFolder::TempFolder() {
    std::string pattern = (fs::temp_directory_path() / "monro-test-XXXXXX").string();
    if (::mkdtemp(pattern.data()) == nullptr) {
        throw std::runtime_error("cannot make a temporary folder");
    }
    path_ = pattern;
}

TempFolder::~TempFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
}

fs::path TempFolder::write(std::string_view name, std::string_view bytes) {
    fs::path file = path_ / name;
    std::ofstream(file, std::ios::binary) << bytes;
    return file;
}

}  // namespace monro::test
