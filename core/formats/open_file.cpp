#include "core/formats/open_file.h"

#include "core/formats/common/encoding.h"
#include "core/formats/common/input_file.h"
#include "core/formats/common/role_reader.h"
#include "core/formats/csv/csv_reader.h"
#include "core/formats/edf/edf_header.h"
#include "core/formats/edf/edf_reader.h"
#include "core/formats/icm/icm_reader.h"
#include "core/formats/labchart/labchart_reader.h"
#include "core/formats/lvm/lvm_reader.h"
#include "core/formats/text/fields.h"
#include "core/formats/vital/vital_reader.h"
#include "core/formats/wfdb/wfdb_header.h"
#include "core/formats/wfdb/wfdb_reader.h"
#include "core/signal/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::formats {
namespace {

constexpr std::string_view kHdf5Signature = "\x89HDF\r\n\x1A\n";

/// The start of a file as text, whatever its Unicode form.
std::string as_text(const std::string& start) {
    const char* const encoding = wide_encoding(start);
    const std::string text = encoding == nullptr ? start : Transcoder(encoding).convert(start);
    return std::string(trim(text.starts_with("\xEF\xBB\xBF") ? text.substr(3) : text));
}

bool is_binary(std::string_view text) {
    const auto is_control = [](char byte) {
        return byte >= 0 && byte < ' ' && (byte < '\t' || byte > '\r');
    };
    // Zeros at the end are what a power cut leaves of a text file.
    text = text.substr(0, text.find_last_not_of('\0') + 1);
    return text.empty() || 50 * std::ranges::count_if(text, is_control) > std::ssize(text) + 50;
}

/// Finds a format's mark below any title that a person has added.
bool has_line(std::string_view text, std::string_view key) {
    while (!text.empty()) {
        const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
        if (separator_after(line, key) != 0) {
            return true;
        }
        text.remove_prefix(std::min(line.size() + 1, text.size()));
    }
    return false;
}

[[noreturn]] void refuse_kind(std::string_view start, const std::string& extension) {
    if (start.starts_with("PK\3\4") || start.starts_with("\xD0\xCF\x11\xE0")) {
        throw Error("it is a workbook or an archive; save or extract the recording as CSV");
    }
    if (extension == ".dta") {
        throw Error("it is in the native format of ICM+; export it from there as HDF5 or CSV");
    }
    if (extension == ".adicht") {
        throw Error("it is in the native format of LabChart; export it from there as text");
    }
    throw Error("it is not a recording in a format that Monro reads");
}

std::unique_ptr<Reader> open_format(const std::filesystem::path& path, const ReadOptions& options) {
    const std::string start = InputFile(path).bytes_at(0, 4096);
    if (start.empty()) {
        throw Error("the file is empty");
    }
    const std::string extension = to_lower(path.extension().string());
    for (const std::size_t offset : {0U, 512U, 1024U, 2048U}) {
        if (offset < start.size() &&
            start.compare(offset, kHdf5Signature.size(), kHdf5Signature) == 0) {
            return open_icm_hdf5(path);
        }
    }
    if (looks_like_edf(start)) {
        return open_edf(path);
    }
    const std::string text = as_text(start);
    const std::filesystem::path header = std::filesystem::path(path).replace_extension(".hea");
    std::error_code ignored;
    if ((extension == ".dat" || extension == ".mat") && std::filesystem::exists(header, ignored)) {
        return open_wfdb(header);
    }
    if (start.starts_with("\x1F\x8B") || start.starts_with("VITA\3")) {
        return open_vital(path);
    }
    if (is_binary(text)) {
        refuse_kind(start, extension);
    }
    if (extension == ".hea" || looks_like_wfdb_header(text)) {
        return open_wfdb(path);
    }
    if (has_line(text, "interval=") &&
        (text.starts_with("Interval=") || has_line(text, "channeltitle="))) {
        return open_labchart(path);
    }
    if (has_line(text, "labview measurement")) {
        return open_lvm(path);
    }
    return open_csv(path, options);
}

}  // namespace

std::unique_ptr<Reader> open_file(const std::filesystem::path& path, const ReadOptions& options) {
    try {
        return with_roles(open_format(path, options), path, options);
    } catch (const MissingRate& error) {
        throw MissingRate(fmt::format("{}: {}", path.string(), error.what()));
    } catch (const Error& error) {
        throw Error(fmt::format("{}: {}", path.string(), error.what()));
    }
}

}  // namespace monro::formats
