#include "acquisition/daq/analog_input.h"
#include "acquisition/daq/daq.h"
#include "acquisition/io/device_file.h"
#include "core/signal/error.h"
#include "core/signal/text.h"

#include <fmt/format.h>
#include <iio.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace monro::acquisition {
namespace {

constexpr std::uint16_t kIiodPort = 30431;
constexpr double kIioBufferSeconds = 0.05;
// The kernel drops scans without a word once these are full: 5 s.
constexpr unsigned kKernelBuffers = 100;
constexpr unsigned kIioTimeoutMs = 2000;
constexpr const char* kRateAttribute = "sampling_frequency";

using IioContext = std::unique_ptr<iio_context, void (*)(iio_context*)>;
using AttributeText = std::array<char, 128>;

struct IioQuantity {
    std::string_view prefix;
    const char* unit;
    /// From the kernel's unit.
    double factor;
};
constexpr std::array<IioQuantity, 3> kIioQuantities{
    {{"voltage", "V", 0.001}, {"current", "mA", 1}, {"pressure", "kPa", 1}}};

const IioQuantity& quantity_of(const std::string& input) {
    for (const IioQuantity& quantity : kIioQuantities) {
        if (input.starts_with(quantity.prefix)) {
            return quantity;
        }
    }
    throw Error(
        fmt::format("inputs has \"{}\"; give names such as voltage0, current1 or pressure", input));
}

std::vector<SignalInfo> iio_signals(const Options& options) {
    std::vector<SignalInfo> signals;
    for (const std::string& input : list_option(options, "inputs")) {
        if (std::ranges::count(signals, input, &SignalInfo::name) == 0) {
            signals.push_back({input, quantity_of(input).unit, number_option(options, "rate")});
        }
    }
    if (signals.empty()) {
        throw Error("inputs is empty; give names such as voltage0");
    }
    return signals;
}

IioContext open_context(const std::string& address) {
    check_iio_address(address);
    // A copy, since libiio writes into it.
    std::string uri = address;
    if (address.starts_with("ip:")) {
        // libiio would search the network for a name that it cannot resolve, and wait long for a
        // host that is off.
        const Endpoint endpoint = resolve(parse_endpoint(address.substr(3), kIiodPort));
        static_cast<void>(connect_to(endpoint, SOCK_STREAM));
        uri = fmt::format("ip:{}:{}", endpoint.host, endpoint.port);
    }
    IioContext context(iio_create_context_from_uri(uri.data()), iio_context_destroy);
    if (!context) {
        throw Error(
            fmt::format("{} does not open ({}): check that the converter is plugged in, and that "
                        "you may use it",
                        address, system_message(errno)));
    }
    iio_context_set_timeout(context.get(), kIioTimeoutMs);
    return context;
}

std::vector<std::string> streaming_inputs(const iio_device* device) {
    std::vector<std::string> inputs;
    for (unsigned index = 0; index < iio_device_get_channels_count(device); ++index) {
        const iio_channel* channel = iio_device_get_channel(device, index);
        if (iio_channel_is_scan_element(channel) && !iio_channel_is_output(channel)) {
            inputs.emplace_back(iio_channel_get_id(channel));
        }
    }
    return inputs;
}

/// libiio's own number parsing follows the locale.
std::optional<double> channel_number(const iio_channel* channel, const char* attribute) {
    AttributeText text{};
    return iio_channel_attr_read(channel, attribute, text.data(), text.size()) > 0
               ? parse_number(text.data())
               : std::nullopt;
}

std::optional<double> set_device_rate(const iio_device* device, const std::string& rate) {
    AttributeText text{};
    iio_device_attr_write(device, kRateAttribute, rate.c_str());
    return iio_device_attr_read(device, kRateAttribute, text.data(), text.size()) > 0
               ? parse_number(text.data())
               : std::nullopt;
}

template <class Unsigned>
std::int64_t convert_as(const iio_channel* channel, const char* sample) {
    Unsigned count = 0;
    iio_channel_convert(channel, &count, sample);
    return iio_channel_get_data_format(channel)->is_signed
               ? std::int64_t{static_cast<std::make_signed_t<Unsigned>>(count)}
               : static_cast<std::int64_t>(count);
}

class IioDriver final : public Driver {
public:
    IioDriver(const std::string& address, const Options& options, DeviceSink& sink)
        : address_(address), sink_(sink), context_(open_context(address)) {
        iio_device* const device = find_device(options.at("device"));
        std::vector<SignalInfo> signals = iio_signals(options);
        for (const SignalInfo& signal : signals) {
            add_input(device, signal.name);
        }
        rate_hz_ = set_rate(device, options);
        for (SignalInfo& signal : signals) {
            signal.rate_hz = rate_hz_;
            inputs_.emplace_back(signal, 0);
        }
        iio_channel* const stamps = iio_device_find_channel(device, "timestamp", false);
        if (stamps != nullptr && iio_channel_is_scan_element(stamps) &&
            iio_channel_get_data_format(stamps)->length == 64) {
            iio_channel_enable(stamps);
            stamps_ = stamps;
        }
        iio_device_set_kernel_buffers_count(device, kKernelBuffers);
        buffer_.reset(iio_device_create_buffer(
            device, static_cast<std::size_t>(std::ceil(rate_hz_ * kIioBufferSeconds)), false));
        if (!buffer_) {
            fail_to_start(errno);
        }
    }
    /// Without this, closing waits for a peer that has stalled.
    ~IioDriver() override { iio_buffer_cancel(buffer_.get()); }
    IioDriver(const IioDriver&) = delete;
    IioDriver& operator=(const IioDriver&) = delete;

    void poll(double /*now_s*/) override {
        const ssize_t size = iio_buffer_refill(buffer_.get());
        if (size < 0) {
            throw Error(address_ + " stopped sending: check its cable, its power and its trigger");
        }
        const std::ptrdiff_t step = iio_buffer_step(buffer_.get());
        const auto first = [&](const iio_channel* channel) {
            return static_cast<const char*>(iio_buffer_first(buffer_.get(), channel));
        };
        for (Converter& converter : converters_) {
            converter.first = first(converter.channel);
        }
        for (std::ptrdiff_t at = 0; step > 0 && at + step <= size; at += step) {
            if (stamps_ != nullptr) {
                check_stamp(convert_as<std::uint64_t>(stamps_, first(stamps_) + at));
            }
            for (std::size_t i = 0; i < inputs_.size(); ++i) {
                const Converter& converter = converters_[i];
                const auto count =
                    static_cast<double>(converter.convert(converter.channel, converter.first + at));
                inputs_[i].add((count + converter.offset) * converter.scale,
                               count <= converter.lowest, count >= converter.highest);
            }
        }
        sink_.on_frame("scans");
        send();
    }

private:
    struct Converter {
        const iio_channel* channel = nullptr;
        std::int64_t (*convert)(const iio_channel*, const char*) = nullptr;
        double scale = 1;
        double offset = 0;
        double lowest = 0;
        double highest = 0;
        const char* first = nullptr;
    };

    [[nodiscard]] iio_device* find_device(const std::string& name) const {
        std::vector<std::string> names;
        for (unsigned index = 0; index < iio_context_get_devices_count(context_.get()); ++index) {
            iio_device* const device = iio_context_get_device(context_.get(), index);
            const char* const label = iio_device_get_name(device);
            if (streaming_inputs(device).empty()) {
                continue;
            }
            names.emplace_back(label != nullptr ? label : iio_device_get_id(device));
            if (name.empty() || name == names.back() || name == iio_device_get_id(device)) {
                return device;
            }
        }
        throw Error(names.empty()
                        ? address_ + " has no converter that can stream: check its kernel driver"
                        : fmt::format("{} has no converter {}: choose one of {}", address_, name,
                                      fmt::join(names, ", ")));
    }

    void add_input(const iio_device* device, const std::string& input) {
        iio_channel* const channel = iio_device_find_channel(device, input.c_str(), false);
        if (channel == nullptr || !iio_channel_is_scan_element(channel)) {
            throw Error(fmt::format("{} has no input {}: choose among {}", address_, input,
                                    fmt::join(streaming_inputs(device), ", ")));
        }
        const iio_data_format& format = *iio_channel_get_data_format(channel);
        const auto convert = format.length == 8    ? convert_as<std::uint8_t>
                             : format.length == 16 ? convert_as<std::uint16_t>
                                                   : convert_as<std::uint32_t>;
        const std::optional<double> scale = channel_number(channel, "scale");
        const std::optional<double> offset = iio_channel_find_attr(channel, "offset") != nullptr
                                                 ? channel_number(channel, "offset")
                                                 : 0;
        if (!scale || !offset || format.repeat > 1 ||
            (format.length != 8 && format.length != 16 && format.length != 32)) {
            throw Error(
                fmt::format("{} gives no scale or no usual format for {}: choose another input",
                            address_, input));
        }
        const double counts = std::ldexp(1, static_cast<int>(format.bits));
        const double lowest = format.is_signed ? -counts / 2 : 0;
        converters_.push_back({channel, convert, *scale * quantity_of(input).factor, *offset,
                               lowest, lowest + counts - 1});
        iio_channel_enable(channel);
    }

    /// Drivers keep the rate on the trigger, the device or the channel. Returns the one they chose.
    double set_rate(const iio_device* device, const Options& options) {
        const iio_device* trigger = nullptr;
        if (const std::string& name = options.at("trigger"); name.empty()) {
            iio_device_get_trigger(device, &trigger);
        } else if (trigger = iio_context_find_device(context_.get(), name.c_str());
                   trigger == nullptr || iio_device_set_trigger(device, trigger) < 0) {
            throw Error(
                fmt::format("{} cannot use the trigger {}: check its name", address_, name));
        }
        const double wanted_hz = number_option(options, "rate");
        const std::string text = fmt::format("{:g}", wanted_hz);
        std::optional<double> rate_hz =
            trigger != nullptr ? set_device_rate(trigger, text) : std::nullopt;
        rate_hz = rate_hz ? rate_hz : set_device_rate(device, text);
        if (!rate_hz) {
            for (const Converter& converter : converters_) {
                iio_channel_attr_write(converter.channel, kRateAttribute, text.c_str());
            }
            rate_hz = channel_number(converters_.front().channel, kRateAttribute);
        }
        if (rate_hz && std::abs(*rate_hz / wanted_hz - 1) > 0.05) {
            throw Error(fmt::format("{} cannot sample at {:g} Hz: set the rate to {:g} Hz",
                                    address_, wanted_hz, *rate_hz));
        }
        return rate_hz.value_or(wanted_hz);
    }

    [[noreturn]] void fail_to_start(int error) const {
        const char* remedy =
            error == EBUSY ? "close the program that reads it" : "it may need a trigger";
        throw Error(
            fmt::format("{} does not start ({}): {}", address_, system_message(error),
                        error == EACCES || error == EPERM
                            ? "give your user access to it with a udev rule, or go through iiod"
                            : remedy));
    }

    /// The stamps may follow the wall clock, so they only show that scans are missing, not how
    /// many.
    void check_stamp(std::int64_t stamp_ns) {
        const double step_s = (static_cast<double>(stamp_ns) -
                               static_cast<double>(last_stamp_ns_.value_or(stamp_ns))) *
                              1e-9;
        last_stamp_ns_ = stamp_ns;
        if (step_s > std::max(1.5 / rate_hz_, 0.002)) {
            send();
            sink_.on_loss("the converter's buffer overran", Loss::Estimated);
        }
    }

    void send() {
        for (AnalogInput& input : inputs_) {
            input.send(sink_);
        }
    }

    std::string address_;
    DeviceSink& sink_;
    IioContext context_;
    std::unique_ptr<iio_buffer, void (*)(iio_buffer*)> buffer_{nullptr, iio_buffer_destroy};
    std::vector<Converter> converters_;
    std::vector<AnalogInput> inputs_;
    const iio_channel* stamps_ = nullptr;
    std::optional<std::int64_t> last_stamp_ns_;
    double rate_hz_ = 0;
};

}  // namespace

DeviceKind iio_kind() {
    return {
        .name = "iio",
        .title = "IIO converter",
        .remedy = "check its cable, its power and its trigger",
        .options = {{"inputs", "Inputs", "voltage0", "Their IIO names: voltage0, voltage1."},
                    {"rate", "Rate (Hz)", "200", "For each input.", {}, 10, 100000},
                    {"device", "Converter", "",
                     "Its IIO name. Empty takes the first that can stream."},
                    {"trigger", "Trigger", "", "Its IIO name. Empty leaves the trigger as it is."}},
        .timing = {.late_s = 0.2, .steady = true},
        .signals = iio_signals};
}

void check_iio_address(const std::string& address) {
    if (address.starts_with("ip:")) {
        static_cast<void>(parse_endpoint(address.substr(3), kIiodPort));
    } else if (address != "local:" && !address.starts_with("usb:") &&
               !address.starts_with("serial:")) {
        throw Error(fmt::format(
            "\"{}\" is not an IIO address; give local:, usb:BUS.DEVICE.INTERFACE or ip:HOST",
            address));
    }
}

std::unique_ptr<Driver> open_iio(const std::string& address, const Options& options,
                                 DeviceSink& sink) {
    return std::make_unique<IioDriver>(address, options, sink);
}

std::vector<PortChoice> list_iio_converters() {
    std::vector<PortChoice> converters;
    for (const auto& [backend, folder] :
         {std::pair("local", "/sys/bus/iio/devices"), std::pair("usb", "/dev/bus/usb")}) {
        std::error_code ignored;
        const std::unique_ptr<iio_scan_context, void (*)(iio_scan_context*)> scan(
            std::filesystem::exists(folder, ignored) ? iio_create_scan_context(backend, 0)
                                                     : nullptr,
            iio_scan_context_destroy);
        iio_context_info** found = nullptr;
        const ssize_t count = scan ? iio_scan_context_get_info_list(scan.get(), &found) : -1;
        for (ssize_t index = 0; index < count; ++index) {
            converters.push_back({iio_context_info_get_uri(found[index]),
                                  iio_context_info_get_description(found[index])});
        }
        if (count >= 0) {
            iio_context_info_list_free(found);
        }
    }
    return converters;
}

}  // namespace monro::acquisition
