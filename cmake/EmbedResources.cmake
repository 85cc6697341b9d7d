# cmake -DROOT=folder -DOUT=file.cpp -DVERSION=x.y.z -P EmbedResources.cmake
# Writes the source that defines monro::all_resources() and monro::version().
file(GLOB_RECURSE paths RELATIVE "${ROOT}" "${ROOT}/*")
list(SORT paths)
set(entries "")
foreach(path IN LISTS paths)
    file(READ "${ROOT}/${path}" hex HEX)
    file(SIZE "${ROOT}/${path}" size)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${hex}")
    string(APPEND entries "        {\"${path}\", {\"${bytes}\", ${size}}},\n")
endforeach()
file(WRITE "${OUT}" "#include \"core/signal/resources.h\"
const std::vector<monro::Resource>& monro::all_resources() {
    static const std::vector<Resource> resources{
${entries}    };
    return resources;
}
std::string_view monro::version() { return \"${VERSION}\"; }
")
