#include "core/formats/common/code_page.h"

#include "core/formats/common/encoding.h"

#include <uchardet.h>

#include <algorithm>
#include <memory>

// Channel names are too short for uchardet's statistics, so the likeliest cases are told apart by
// where each code page keeps its everyday characters.
namespace monro::formats {
namespace {

bool is_between(unsigned byte, unsigned low, unsigned high) {
    return byte >= low && byte <= high;
}

bool is_everyday_japanese(unsigned lead, unsigned trail) {
    return (is_between(lead, 0x81, 0x83) || is_between(lead, 0x88, 0x98)) &&
           is_between(trail, 0x40, 0xFC);
}

bool is_everyday_simplified(unsigned lead, unsigned trail) {
    return (is_between(lead, 0xB0, 0xD7) || lead == 0xA1 || lead == 0xA3) &&
           is_between(trail, 0xA1, 0xFE);
}

bool is_everyday_traditional(unsigned lead, unsigned trail) {
    return is_between(lead, 0xA1, 0xC6) &&
           (is_between(trail, 0x40, 0x7E) || is_between(trail, 0xA1, 0xFE));
}

/// Whether nearly all that is not ASCII forms such pairs of bytes, two of them side by side.
bool consists_of(std::string_view bytes, bool (*is_everyday)(unsigned, unsigned)) {
    std::size_t everyday = 0;
    std::size_t other = 0;
    std::size_t run = 0;
    bool adjoining = false;
    for (std::size_t at = 0; at < bytes.size(); ++at) {
        const auto lead = static_cast<unsigned char>(bytes[at]);
        if (lead < 0x80) {
            run = 0;
            continue;
        }
        ++at;
        if (at < bytes.size() && is_everyday(lead, static_cast<unsigned char>(bytes[at]))) {
            ++everyday;
            ++run;
            adjoining = adjoining || run >= 2;
        } else {
            ++other;
            run = 0;
        }
    }
    return adjoining && 8 * other <= everyday;
}

/// Korean shares its bytes with simplified Chinese, which then gives rare syllables.
bool reads_as_korean(std::string_view bytes) {
    constexpr std::string_view common =
        "이다는의에하고을가지로한서기사은도를대자리어시인수나들일정아있그적부해것으제보전상라니주"
        "구장게만동성소여과원스국화요내우면문위경비신계연무조마학치세생개오실유관중방공회거미모"
        "간분했진없발선용작되물단통행음체명결안식당반영재등말산초값시압뇌혈맥심박흡호온두측류속"
        "환료투약좌력균평번날짜록입출형파액척배삽근육";
    const std::string text = Transcoder("CP949").convert(bytes);
    std::size_t all = 0;
    std::size_t found = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (static_cast<unsigned char>(text[at]) >= 0xE0) {
            ++all;
            found += common.find(text.substr(at, 3)) == std::string_view::npos ? 0 : 1;
        }
    }
    return 2 * found > all;
}

/// The most bytes above 0x7F that stand side by side.
std::size_t longest_high_run(std::string_view bytes) {
    std::size_t longest = 0;
    std::size_t run = 0;
    for (const char byte : bytes) {
        run = static_cast<unsigned char>(byte) >= 0x80 ? run + 1 : 0;
        longest = std::max(longest, run);
    }
    return longest;
}

}  // namespace

std::string guess_code_page(std::string_view bytes) {
    if (consists_of(bytes, is_everyday_japanese)) {
        return "CP932";
    }
    if (consists_of(bytes, is_everyday_simplified)) {
        return reads_as_korean(bytes) ? "CP949" : "GBK";
    }
    if (consists_of(bytes, is_everyday_traditional)) {
        return "BIG5";
    }
    // A few accents among ASCII letters are nearly always Western.
    if (longest_high_run(bytes) < 4) {
        return kWesternCodePage;
    }
    const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(), uchardet_delete);
    uchardet_handle_data(detector.get(), bytes.data(), bytes.size());
    uchardet_data_end(detector.get());
    const std::string name = uchardet_get_charset(detector.get());
    // Whole words of high bytes are no Latin script; Cyrillic is the commonest other one.
    const bool undecided = name.empty() || name.starts_with("UTF") || name == "MAC-CYRILLIC";
    return undecided ? "WINDOWS-1251" : name;
}

}  // namespace monro::formats
