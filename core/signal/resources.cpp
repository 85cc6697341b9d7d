#include "core/signal/resources.h"

namespace monro {

std::optional<std::string_view> find_resource(std::string_view path) {
    for (const Resource& resource : all_resources()) {
        if (resource.path == path) {
            return resource.bytes;
        }
    }
    return std::nullopt;
}

std::vector<Resource> resources_in(std::string_view folder) {
    std::vector<Resource> found;
    for (const Resource& resource : all_resources()) {
        if (resource.path.starts_with(folder) &&
            resource.path.substr(folder.size()).starts_with('/')) {
            found.push_back(resource);
        }
    }
    return found;
}

}  // namespace monro
