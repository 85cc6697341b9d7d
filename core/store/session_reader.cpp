#include "core/store/session_reader.h"

#include "core/signal/error.h"

namespace monro::store {

bool is_session(const std::filesystem::path&) {
    return false;
}

std::unique_ptr<Reader> open_session_reader(const std::filesystem::path& path, const ReadOptions&) {
    throw Error(path.string() + ": not a session");
}

}  // namespace monro::store
