#include "core/recording/open_recording.h"

#include "core/formats/open_file.h"
#include "core/store/session_reader.h"

namespace monro {

std::unique_ptr<Reader> open_recording(const std::filesystem::path& path,
                                       const ReadOptions& options) {
    return store::is_session(path) ? store::open_session_reader(path, options)
                                   : formats::open_file(path, options);
}

}  // namespace monro
