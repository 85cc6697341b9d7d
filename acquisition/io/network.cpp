#include "acquisition/io/network.h"

#include "acquisition/io/device_file.h"
#include "core/signal/error.h"
#include "core/signal/text.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netdb.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <utility>

namespace monro::acquisition {
namespace {

void require_one_computer(const std::string& host, in_addr address) {
    const std::uint32_t first_byte = ntohl(address.s_addr) >> 24U;
    if (first_byte == 0 || first_byte >= 224) {
        throw Error(host + " is not the address of one device; give the device's own");
    }
}

}  // namespace

Descriptor::~Descriptor() {
    if (number_ >= 0) {
        ::close(number_);
    }
}

Descriptor::Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
}

Endpoint parse_endpoint(const std::string& address, std::uint16_t usual_port) {
    const std::size_t colon = address.find(':');
    const std::string host = address.substr(0, colon);
    const double port = colon == std::string::npos
                            ? usual_port
                            : parse_number(address.substr(colon + 1)).value_or(0);
    if (host.empty() || host.find_first_of("/ ") != std::string::npos || port < 1 || port > 65535 ||
        port != std::floor(port)) {
        throw Error(
            fmt::format("\"{}\" is not a network address; give HOST or HOST:PORT", address));
    }
    if (in_addr numeric{}; ::inet_aton(host.c_str(), &numeric) != 0) {
        require_one_computer(host, numeric);
    }
    return {host, static_cast<std::uint16_t>(port)};
}

Endpoint resolve(const Endpoint& endpoint) {
    const addrinfo hints{.ai_family = AF_INET};
    addrinfo* found = nullptr;
    if (::getaddrinfo(endpoint.host.c_str(), nullptr, &hints, &found) != 0) {
        throw Error(endpoint.host +
                    " is not a known host: check the name, or give its IPv4 address");
    }
    const in_addr address = reinterpret_cast<const sockaddr_in*>(found->ai_addr)->sin_addr;
    ::freeaddrinfo(found);
    require_one_computer(endpoint.host, address);
    std::array<char, INET_ADDRSTRLEN> text{};
    return {::inet_ntop(AF_INET, &address, text.data(), text.size()), endpoint.port};
}

Descriptor connect_to(const Endpoint& endpoint, int type) {
    sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(endpoint.port)};
    if (::inet_pton(AF_INET, endpoint.host.c_str(), &address.sin_addr) != 1) {
        throw Error(endpoint.host + " is not an IPv4 address");
    }
    Descriptor socket(::socket(AF_INET, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    int error =
        ::connect(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0
            ? 0
            : errno;
    if (error == EINPROGRESS) {
        pollfd watched{.fd = socket.get(), .events = POLLOUT};
        socklen_t size = sizeof error;
        error = ETIMEDOUT;
        if (::poll(&watched, 1, 1000) > 0) {
            ::getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size);
        }
    }
    if (error != 0) {
        throw Error(fmt::format(
            "{}:{} cannot be reached ({}): check the address, the cable and that the device is on",
            endpoint.host, endpoint.port, system_message(error)));
    }
    return socket;
}

}  // namespace monro::acquisition
