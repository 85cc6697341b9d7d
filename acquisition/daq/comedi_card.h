#pragma once

#include <cstdint>
#include <memory>
#include <string>

struct comedi_t_struct;

namespace monro::acquisition {

/// An open comedi card, such as /dev/comedi0. Failures are thrown as Error, with the remedy.
class ComediCard {
public:
    explicit ComediCard(const std::string& path);

    /// Sets an analog output in its widest range. Throws if the range does not hold the voltage.
    void write_volts(unsigned output, double volts);
    /// One conversion of an analog input against ground, in its widest range; NaN if it clips.
    [[nodiscard]] double read_volts(unsigned input);

    [[nodiscard]] comedi_t_struct* handle() const { return handle_.get(); }
    /// Throws what comedilib last reported.
    [[noreturn]] void fail(const std::string& doing) const;

private:
    struct Terminal;
    [[nodiscard]] Terminal find_terminal(int type, unsigned channel, const char* noun) const;

    std::string path_;
    std::unique_ptr<comedi_t_struct, int (*)(comedi_t_struct*)> handle_;
};

}  // namespace monro::acquisition
