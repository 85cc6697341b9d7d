#pragma once

#include <span>
#include <vector>

// IIR filters as second-order sections. A cut-off outside 0 to half the rate throws Error.
namespace monro::dsp {

/// (b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2)
struct Section {
    double b0 = 1;
    double b1 = 0;
    double b2 = 0;
    double a1 = 0;
    double a2 = 0;
};
using Sections = std::vector<Section>;

[[nodiscard]] Sections butterworth_low_pass(int order, double cutoff_hz, double rate_hz);
[[nodiscard]] Sections butterworth_high_pass(int order, double cutoff_hz, double rate_hz);
/// Has twice `order` poles.
[[nodiscard]] Sections butterworth_band_pass(int order, double low_hz, double high_hz,
                                             double rate_hz);
[[nodiscard]] Sections chebyshev_low_pass(int order, double ripple_db, double cutoff_hz,
                                          double rate_hz);

[[nodiscard]] double gain_at(const Sections& sections, double frequency_hz, double rate_hz);

/// Runs sections on a stream. A NaN input spoils the state until settle().
class Filter {
public:
    explicit Filter(const Sections& sections);

    /// Takes the state that a constant input would leave.
    void settle(double input);

    double step(double input) {
        for (Running& running : running_) {
            const Section& section = running.section;
            const double output = section.b0 * input + running.z1;
            running.z1 = section.b1 * input + running.z2 - section.a1 * output;
            running.z2 = section.b2 * input - section.a2 * output;
            input = output;
        }
        return input;
    }

private:
    struct Running {
        Section section;
        double z1 = 0;
        double z2 = 0;
    };
    std::vector<Running> running_;
};

/// Filters forwards and backwards, in place: no delay, and the gain squared. Needs finite values.
void filter_zero_phase(const Sections& sections, std::span<double> values);

}  // namespace monro::dsp
