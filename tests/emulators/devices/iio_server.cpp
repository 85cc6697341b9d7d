#include "tests/emulators/devices/iio_server.h"

#include "acquisition/io/device_file.h"
#include "core/signal/text.h"

#include <fmt/core.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <list>
#include <sstream>
#include <thread>

namespace monro::test {
namespace {

constexpr unsigned kIioInputs = 8;

std::string iio_description() {
    std::string xml =
        "<?xml version=\"1.0\" encoding=\"utf-8\"?><!DOCTYPE context [<!ELEMENT context (device*)>"
        "<!ELEMENT device (channel|attribute)*><!ELEMENT channel (scan-element?,attribute*)>"
        "<!ELEMENT scan-element EMPTY><!ELEMENT attribute EMPTY><!ATTLIST context name CDATA "
        "#REQUIRED>"
        "<!ATTLIST device id CDATA #REQUIRED name CDATA #IMPLIED>"
        "<!ATTLIST channel id CDATA #REQUIRED type CDATA #REQUIRED>"
        "<!ATTLIST scan-element index CDATA #REQUIRED format CDATA #REQUIRED>"
        "<!ATTLIST attribute name CDATA #REQUIRED>]>"
        "<context name=\"network\"><device id=\"iio:device0\" name=\"emulated-adc\">";
    for (unsigned input = 0; input < kIioInputs; ++input) {
        xml += fmt::format(
            R"(<channel id="voltage{0}" type="input"><scan-element index="{0}" format="{1}"/><attribute name="scale"/><attribute name="offset"/></channel>)",
            input, input == 1 ? "be:s12/16&gt;&gt;4" : "le:s16/16&gt;&gt;0");
    }
    return xml +
           R"(<channel id="timestamp" type="input"><scan-element index="8" format="le:s64/64&gt;&gt;0"/></channel>)"
           R"(<attribute name="sampling_frequency"/></device></context>)";
}

std::string with_length(const std::string& text) {
    return fmt::format("{}\n{}\n", text.size(), text);
}

class IioServer final : public RunningDevice {
public:
    explicit IioServer(const Playback& played) : RunningDevice(emulated_model("iio"), played) {
        auto [socket, address] = bind_loopback(SOCK_STREAM);
        listener_ = std::move(socket);
        ::listen(listener_.get(), 8);
        set_address("ip:" + address);
        thread_ = std::jthread([this](const std::stop_token& stop) { accept_until(stop); });
    }

private:
    struct Client {
        acquisition::Descriptor socket;
        std::stop_token stop;
        unsigned mask = 0;
        double next_scan = 0;
    };

    [[nodiscard]] bool gone(const Client& client) const {
        return client.stop.stop_requested() || suffers(Fault::Unplug) || suffers(Fault::Restart);
    }

    void accept_until(const std::stop_token& stop) {
        std::list<std::future<void>> clients;
        while (!stop.stop_requested()) {
            if (acquisition::wait_readable(listener_.get(), 0.02)) {
                Client client{acquisition::Descriptor(
                                  ::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC)),
                              stop};
                clients.push_back(
                    std::async(std::launch::async, &IioServer::serve, this, std::move(client)));
            }
            clients.remove_if([](const auto& client) {
                return client.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
            });
        }
    }

    /// Up to `size` bytes, or to the end of the line. Absent once either side has hung up.
    std::optional<std::string> receive(const Client& client, std::size_t size) const {
        std::string text;
        while (text.size() < size && !text.ends_with('\n')) {
            char letter = 0;
            const bool ready = acquisition::wait_readable(client.socket.get(), 0.02);
            if (gone(client) || (ready && ::recv(client.socket.get(), &letter, 1, 0) != 1)) {
                return std::nullopt;
            }
            text.append(ready ? 1 : 0, letter);
        }
        return text;
    }

    void serve(Client client) {
        const int on = 1;
        ::setsockopt(client.socket.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        for (auto line = receive(client, 1000); line && !line->starts_with("EXIT");
             line = receive(client, 1000)) {
            std::istringstream stream(*line);
            const std::vector<std::string> words{std::istream_iterator<std::string>(stream), {}};
            const std::string reply = words.empty() ? "" : answer(client, words);
            ::send(client.socket.get(), reply.data(), reply.size(), MSG_NOSIGNAL);
        }
    }

    std::string answer(Client& client, const std::vector<std::string>& words) {
        const std::string& command = words.front();
        if (command == "PRINT") {
            return with_length(iio_description());
        }
        if (command == "READ") {
            return with_length(attribute(words));
        }
        if (command == "WRITE") {
            const std::string value = receive(client, std::stoul(words.back())).value_or("");
            // The converter divides a clock of 1 MHz.
            rate_hz_ =
                1e6 /
                std::round(1e6 / parse_number(value.substr(0, value.find('\0'))).value_or(200));
            return words.back() + "\n";
        }
        if (command == "OPEN") {
            client.mask = static_cast<unsigned>(std::stoul(words.at(3), nullptr, 16));
            client.next_scan = std::ceil(now_s() * rate_hz_);
        } else if (command == "READBUF") {
            return scans(client, std::stoul(words.at(2)));
        } else if (command == "VERSION") {
            return "0.24.0000000\n";
        }
        return command == "ZPRINT" ? "-22\n" : "0\n";
    }

    [[nodiscard]] std::string attribute(const std::vector<std::string>& words) const {
        const bool narrow = words.size() > 3 && words[3] == "voltage1";
        if (words.back() == "scale") {
            return narrow ? "4.8828125" : "0.30517578125";
        }
        return words.back() == "offset" ? std::to_string(narrow ? 100 : 0)
                                        : fmt::format("{}", rate_hz_.load());
    }

    void add_scan(acquisition::ByteWriter& data, unsigned mask, double time_s) const {
        for (unsigned input = 0; input < kIioInputs; ++input) {
            const double share =
                ((mask >> input) & 1U) != 0
                    ? std::clamp(playback().volts(input, time_s) / 10, -1.0, 32767.0 / 32768)
                    : kMissing;
            if (!std::isnan(share) && input == 1) {
                const std::size_t shifted = count_of(share * 2048 - 100) << 4U | 0x5U;
                data.u8(shifted >> 8U).u8(shifted);
            } else if (!std::isnan(share)) {
                data.u16(count_of(share * 32768));
            }
        }
        if ((mask >> kIioInputs) != 0) {
            const std::size_t stamp_ns = count_of(time_s * 1e9);
            data.pad_to((data.size() + 7) / 8 * 8).u32(stamp_ns).u32(stamp_ns >> 32U);
        }
    }

    /// In two chunks, of which only the first has the mask.
    std::string scans(Client& client, std::size_t size) {
        if (take(Fault::Overrun)) {
            client.next_scan += std::round(0.5 * rate_hz_);
        }
        acquisition::ByteWriter data(std::endian::little);
        while (data.size() < size && client.mask != 0) {
            add_scan(data, client.mask, client.next_scan++ / rate_hz_);
        }
        while (!gone(client) &&
               (now_s() < client.next_scan / rate_hz_ || suffers(Fault::Silence))) {
            std::this_thread::sleep_for(std::chrono::milliseconds(4));
        }
        const Bytes bytes = data.bytes();
        const std::string text(bytes.begin(), bytes.end());
        const std::size_t half = text.size() / 2;
        return gone(client)
                   ? ""
                   : fmt::format("{}\n{:08x}\n{}{}\n{}", half, client.mask, text.substr(0, half),
                                 text.size() - half, text.substr(half));
    }

    acquisition::Descriptor listener_;
    std::atomic<double> rate_hz_ = 200;
    std::jthread thread_;
};

}  // namespace

std::unique_ptr<RunningDevice> start_iio_server(const Playback& playback) {
    return std::make_unique<IioServer>(playback);
}

}  // namespace monro::test
