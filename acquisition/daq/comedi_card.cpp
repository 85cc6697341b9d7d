#include "acquisition/daq/comedi_card.h"

#include "acquisition/io/device_file.h"
#include "core/signal/error.h"

#include <comedilib.h>
#include <fmt/core.h>

#include <cmath>
#include <limits>

namespace monro::acquisition {

struct ComediCard::Terminal {
    unsigned subdevice = 0;
    unsigned range = 0;
    double min_v = 0;
    double max_v = 0;
    lsampl_t top_count = 0;
};

ComediCard::ComediCard(const std::string& path) : path_(path), handle_(nullptr, comedi_close) {
    require_device_file(path, "iocard");
    handle_.reset(comedi_open(path.c_str()));
    if (!handle_) {
        throw Error(path + " is not a configured comedi card: load its driver, or choose another");
    }
}

void ComediCard::fail(const std::string& doing) const {
    if (comedi_errno() == EBUSY) {
        throw Error(path_ + " is busy: close the program that acquires from it");
    }
    throw Error(fmt::format("{}: cannot {} ({})", path_, doing, comedi_strerror(comedi_errno())));
}

ComediCard::Terminal ComediCard::find_terminal(int type, unsigned channel, const char* noun) const {
    const int found = comedi_find_subdevice_by_type(handle(), type, 0);
    Terminal terminal{.subdevice = static_cast<unsigned>(found)};
    if (found >= 0 &&
        static_cast<long>(channel) < comedi_get_n_channels(handle(), terminal.subdevice)) {
        const auto top_count = comedi_get_maxdata(handle(), terminal.subdevice, channel);
        const int ranges = comedi_get_n_ranges(handle(), terminal.subdevice, channel);
        for (unsigned index = 0; static_cast<int>(index) < ranges; ++index) {
            const comedi_range* range =
                comedi_get_range(handle(), terminal.subdevice, channel, index);
            if (range != nullptr && range->unit == UNIT_volt &&
                range->max - range->min > terminal.max_v - terminal.min_v) {
                terminal = {terminal.subdevice, index, range->min, range->max, top_count};
            }
        }
    }
    if (terminal.top_count == 0) {
        throw Error(fmt::format("{} has no analog {} {}", path_, noun, channel));
    }
    return terminal;
}

void ComediCard::write_volts(unsigned output, double volts) {
    const Terminal terminal = find_terminal(COMEDI_SUBD_AO, output, "output");
    if (!(volts >= terminal.min_v && volts <= terminal.max_v)) {
        throw Error(fmt::format("{}: {:g} V is outside the output's range, {:g} to {:g} V", path_,
                                volts, terminal.min_v, terminal.max_v));
    }
    const double share = (volts - terminal.min_v) / (terminal.max_v - terminal.min_v);
    const auto count = static_cast<lsampl_t>(std::llround(share * terminal.top_count));
    if (comedi_data_write(handle(), terminal.subdevice, output, terminal.range, AREF_GROUND,
                          count) < 0) {
        fail("set an output");
    }
}

double ComediCard::read_volts(unsigned input) {
    const Terminal terminal = find_terminal(COMEDI_SUBD_AI, input, "input");
    lsampl_t count = 0;
    if (comedi_data_read(handle(), terminal.subdevice, input, terminal.range, AREF_GROUND, &count) <
        0) {
        fail("read an input");
    }
    if (count == 0 || count >= terminal.top_count) {
        return std::numeric_limits<double>::quiet_NaN();
    }
    return terminal.min_v + (terminal.max_v - terminal.min_v) * count / terminal.top_count;
}

}  // namespace monro::acquisition
