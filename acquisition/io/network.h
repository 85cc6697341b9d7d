#pragma once

#include <netinet/in.h>

#include <cstdint>
#include <string>

namespace monro::acquisition {

/// Owns a file descriptor.
class Descriptor {
public:
    explicit Descriptor(int number = -1) : number_(number) {}
    ~Descriptor();
    Descriptor(Descriptor&& other) noexcept;
    Descriptor& operator=(Descriptor&& other) noexcept;

    [[nodiscard]] int get() const { return number_; }

private:
    int number_;
};

struct Endpoint {
    std::string host;
    std::uint16_t port = 0;
};

/// From HOST or HOST:PORT, without a look-up. Throws Error for anything else, and for an address
/// that stands for many computers or for none.
[[nodiscard]] Endpoint parse_endpoint(const std::string& address, std::uint16_t usual_port);
/// The same endpoint with an IPv4 address as its host. Throws Error.
[[nodiscard]] Endpoint resolve(const Endpoint& endpoint);
/// A socket that never blocks, and that talks to this resolved endpoint alone. `type` is SOCK_DGRAM
/// or SOCK_STREAM. Throws Error within a second if it cannot be reached.
[[nodiscard]] Descriptor connect_to(const Endpoint& endpoint, int type);

}  // namespace monro::acquisition
