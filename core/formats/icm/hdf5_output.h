#pragma once

#include "core/formats/icm/hdf5.h"
#include "core/signal/output_file.h"

#include <span>
#include <variant>

namespace monro::formats {

/// A column of a table. Its numbers are stored in the type that they have here.
struct Hdf5Column {
    const char* name;
    std::variant<std::vector<std::int64_t>, std::vector<std::uint64_t>, std::vector<std::uint32_t>,
                 std::vector<double>, std::vector<std::string>>
        cells;
};

/// An HDF5 file that appears whole or not at all. Every function takes the library's lock for
/// itself, and throws Error, naming the file.
class Hdf5Output {
public:
    explicit Hdf5Output(const std::filesystem::path& path);

    [[nodiscard]] hid_t root() const { return file_.id(); }
    [[nodiscard]] Hdf5Handle add_group(const char* name) const;
    /// An empty, compressed list of floats that append() extends.
    [[nodiscard]] Hdf5Handle add_signal(hid_t group, const std::string& name) const;
    void append(hid_t signal, hsize_t size_so_far, std::span<const float> values) const;
    /// A dataset in a group, or an attribute of anything else. A column without a name is a
    /// plain array.
    void add_table(hid_t owner, const std::string& name, const std::vector<Hdf5Column>& columns,
                   bool as_attribute = false) const;
    /// An array of one string.
    void add_text(hid_t owner, const char* name, const std::string& text) const;
    /// Every handle that the functions above returned must be closed.
    void commit();

private:
    void require(bool done) const;

    OutputFile output_;
    Hdf5Handle file_;
};

}  // namespace monro::formats
