#include "core/formats/icm/hdf5_output.h"

#include "core/signal/error.h"

#include <fmt/core.h>

#include <cerrno>
#include <cstring>

namespace monro::formats {
namespace {

constexpr hsize_t kChunkSamples = 16384;

template <class Cell>
Hdf5Handle type_of_cells(const std::vector<Cell>& /*cells*/) {
    if constexpr (std::is_same_v<Cell, std::string>) {
        Hdf5Handle text(H5Tcopy(H5T_C_S1));
        H5Tset_size(text.id(), H5T_VARIABLE);
        H5Tset_cset(text.id(), H5T_CSET_UTF8);
        return text;
    } else if constexpr (std::is_floating_point_v<Cell>) {
        return Hdf5Handle(H5Tcopy(H5T_NATIVE_DOUBLE));
    } else if constexpr (std::is_signed_v<Cell>) {
        return Hdf5Handle(H5Tcopy(H5T_NATIVE_INT64));
    } else {
        return Hdf5Handle(H5Tcopy(sizeof(Cell) == 8 ? H5T_NATIVE_UINT64 : H5T_NATIVE_UINT32));
    }
}

template <class Number>
void put_cell(const Number& cell, char* into) {
    std::memcpy(into, &cell, sizeof cell);
}

void put_cell(const std::string& cell, char* into) {
    const char* const text = cell.c_str();
    std::memcpy(into, static_cast<const void*>(&text), sizeof text);
}

}  // namespace

Hdf5Output::Hdf5Output(const std::filesystem::path& path) : output_(path) {
    const Hdf5Lock lock;
    const Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
    H5Pset_file_locking(access.id(), false, true);
    file_ = Hdf5Handle(H5Fcreate(output_.path().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id()));
    require(static_cast<bool>(file_));
}

Hdf5Handle Hdf5Output::add_group(const char* name) const {
    const Hdf5Lock lock;
    Hdf5Handle group(H5Gcreate2(root(), name, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    require(static_cast<bool>(group));
    return group;
}

Hdf5Handle Hdf5Output::add_signal(hid_t group, const std::string& name) const {
    const Hdf5Lock lock;
    const hsize_t none = 0;
    const hsize_t unlimited = H5S_UNLIMITED;
    const Hdf5Handle space(H5Screate_simple(1, &none, &unlimited));
    const Hdf5Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_chunk(creation.id(), 1, &kChunkSamples);
    H5Pset_deflate(creation.id(), 1);
    H5Pset_fletcher32(creation.id());
    H5Pset_obj_track_times(creation.id(), false);
    Hdf5Handle signal(H5Dcreate2(group, name.c_str(), H5T_IEEE_F32LE, space.id(), H5P_DEFAULT,
                                 creation.id(), H5P_DEFAULT));
    require(static_cast<bool>(signal));
    return signal;
}

void Hdf5Output::append(hid_t signal, hsize_t size_so_far, std::span<const float> values) const {
    const Hdf5Lock lock;
    const hsize_t count = values.size();
    const hsize_t size = size_so_far + count;
    require(H5Dset_extent(signal, &size) >= 0);
    const Hdf5Handle stored(H5Dget_space(signal));
    const Hdf5Handle given(H5Screate_simple(1, &count, nullptr));
    H5Sselect_hyperslab(stored.id(), H5S_SELECT_SET, &size_so_far, nullptr, &count, nullptr);
    require(H5Dwrite(signal, H5T_NATIVE_FLOAT, given.id(), stored.id(), H5P_DEFAULT,
                     values.data()) >= 0 &&
            H5Dflush(signal) >= 0);
}

void Hdf5Output::add_table(hid_t owner, const std::string& name,
                           const std::vector<Hdf5Column>& columns, bool as_attribute) const {
    const Hdf5Lock lock;
    std::vector<Hdf5Handle> types;
    std::size_t row_bytes = 0;
    for (const Hdf5Column& column : columns) {
        types.push_back(
            std::visit([](const auto& cells) { return type_of_cells(cells); }, column.cells));
        row_bytes += H5Tget_size(types.back().id());
    }
    const hsize_t rows =
        std::visit([](const auto& cells) { return cells.size(); }, columns[0].cells);
    const bool plain = *columns[0].name == '\0';
    const Hdf5Handle row(plain ? H5Tcopy(types[0].id()) : H5Tcreate(H5T_COMPOUND, row_bytes));
    std::string bytes(rows * row_bytes, '\0');
    for (std::size_t i = 0, offset = 0; i < columns.size();
         offset += H5Tget_size(types[i++].id())) {
        require(plain || H5Tinsert(row.id(), columns[i].name, offset, types[i].id()) >= 0);
        std::visit(
            [&](const auto& cells) {
                for (std::size_t at = 0; at < cells.size(); ++at) {
                    put_cell(cells[at], &bytes[at * row_bytes + offset]);
                }
            },
            columns[i].cells);
    }
    const Hdf5Handle space(H5Screate_simple(1, &rows, nullptr));
    if (as_attribute) {
        const Hdf5Handle table(
            H5Acreate2(owner, name.c_str(), row.id(), space.id(), H5P_DEFAULT, H5P_DEFAULT));
        require(table && H5Awrite(table.id(), row.id(), bytes.data()) >= 0);
        return;
    }
    // A time of writing would give away the true date of a recording that is still running.
    const Hdf5Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_obj_track_times(creation.id(), false);
    const Hdf5Handle table(H5Dcreate2(owner, name.c_str(), row.id(), space.id(), H5P_DEFAULT,
                                      creation.id(), H5P_DEFAULT));
    require(table &&
            H5Dwrite(table.id(), row.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()) >= 0);
}

void Hdf5Output::add_text(hid_t owner, const char* name, const std::string& text) const {
    add_table(owner, name, {{"", std::vector{text}}}, true);
}

void Hdf5Output::commit() {
    const Hdf5Lock lock;
    require(H5Fflush(root(), H5F_SCOPE_GLOBAL) >= 0 && H5Fclose(file_.release()) >= 0);
    output_.commit();
}

void Hdf5Output::require(bool done) const {
    if (!done) {
        const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
        throw Error(
            fmt::format("{}: cannot be written: {}", output_.target().string(),
                        full ? std::generic_category().message(errno) : "the HDF5 library failed"));
    }
}

}  // namespace monro::formats
