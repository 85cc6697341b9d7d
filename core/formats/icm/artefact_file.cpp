#include "core/formats/icm/artefact_file.h"

#include "core/formats/common/calendar.h"
#include "core/formats/common/input_file.h"
#include "core/formats/common/limits.h"
#include "core/signal/error.h"

#include <expat.h>
#include <fmt/core.h>

#include <memory>

namespace monro::formats {
namespace {

struct ArtefactDocument {
    std::vector<MarkedSpan> spans;
    std::string signal;
    std::size_t unreadable = 0;
};

std::string_view xml_attribute(const XML_Char** attributes, std::string_view name) {
    for (; *attributes != nullptr; attributes += 2) {
        if (name == attributes[0]) {
            return attributes[1];
        }
    }
    return {};
}

void open_element(void* context, const XML_Char* element, const XML_Char** attributes) {
    auto& document = *static_cast<ArtefactDocument*>(context);
    const std::string_view name = element;
    if (name == "SignalGroup" || name == "Global") {
        document.signal = xml_attribute(attributes, "Name");
    } else if (name == "Artefact") {
        const auto start =
            parse_date_time(xml_attribute(attributes, "StartTime"), DateOrder::DayFirst);
        const auto end = parse_date_time(xml_attribute(attributes, "EndTime"), DateOrder::DayFirst);
        if (start && end && *end >= *start && document.spans.size() < kMaxEvents) {
            document.spans.push_back({document.signal, *start, *end});
        } else {
            ++document.unreadable;
        }
    }
}

}  // namespace

std::vector<MarkedSpan> parse_artefact_xml(std::string_view xml, Warnings& warnings) {
    ArtefactDocument document;
    const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                         XML_ParserFree);
    XML_SetUserData(parser.get(), &document);
    XML_SetStartElementHandler(parser.get(), open_element);
    if (XML_Parse(parser.get(), xml.data(), static_cast<int>(xml.size()), XML_TRUE) !=
        XML_STATUS_OK) {
        warnings.add(
            fmt::format("its artefact file is damaged in line {} ({}); later marks were not read",
                        XML_GetCurrentLineNumber(parser.get()),
                        XML_ErrorString(XML_GetErrorCode(parser.get()))));
    }
    if (document.unreadable > 0) {
        warnings.add(fmt::format("{} marks in its artefact file have no readable times",
                                 document.unreadable));
    }
    return std::move(document.spans);
}

std::vector<MarkedSpan> read_sibling_artefacts(const std::filesystem::path& recording,
                                               Warnings& warnings) {
    for (const char* const extension : {".artf", ".ARTF"}) {
        const std::filesystem::path path =
            std::filesystem::path(recording).replace_extension(extension);
        std::error_code ignored;
        if (!std::filesystem::exists(path, ignored)) {
            continue;
        }
        try {
            return parse_artefact_xml(InputFile(path).bytes_at(0, kMaxRecordBytes), warnings);
        } catch (const Error& error) {
            warnings.add(fmt::format("its artefact file was left out: {}", error.what()));
        }
    }
    return {};
}

}  // namespace monro::formats
