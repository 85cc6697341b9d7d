#include "tests/emulators/devices/running_device.h"

#include "acquisition/io/driver.h"
#include "acquisition/protocols/philips/messages.h"
#include "core/signal/error.h"
#include "tests/emulators/devices/comedi_card.h"
#include "tests/emulators/devices/iio_server.h"
#include "tests/emulators/pseudo_terminal.h"

#include <sys/socket.h>

#include <algorithm>
#include <random>
#include <thread>

namespace monro::test {
namespace {

/// Carries an Emulator's bytes over a pseudo-terminal, or a Philips monitor's over UDP.
class WiredDevice final : public RunningDevice {
public:
    WiredDevice(const EmulatedModel& model, const Playback& played,
                const std::filesystem::path& folder)
        : RunningDevice(model, played), model_(model) {
        if (acquisition::is_on_lan(model.device.options)) {
            auto [socket, address] = bind_loopback(SOCK_DGRAM);
            socket_ = std::move(socket);
            set_address(address);
        } else {
            set_address((folder / model.name).string());
            terminal_.emplace(device().address);
        }
        thread_ = std::jthread([this](const std::stop_token& stop) {
            for (; !stop.stop_requested();
                 std::this_thread::sleep_for(std::chrono::milliseconds(8))) {
                step();
            }
        });
    }

private:
    void step() {
        if (suffers(Fault::Unplug)) {
            terminal_.reset();
        } else if (!terminal_ && socket_.get() < 0) {
            terminal_.emplace(device().address);
        }
        if (take(Fault::Restart) || !emulator_ || suffers(Fault::Restart)) {
            emulator_ = model_.make(playback());
            switched_on_s_ = now_s();
        }
        for (const Fault fault : {Fault::Relabel, Fault::Rescale}) {
            if (take(fault)) {
                emulator_->change(fault);
            }
        }
        const Bytes input = receive();
        Bytes output = emulator_->step(input, now_s() - switched_on_s_);
        if (suffers(Fault::Garbage)) {
            std::ranges::generate(output, [this] { return static_cast<std::uint8_t>(noise_()); });
        }
        if (!suffers(Fault::Silence) && !suffers(Fault::Unplug) && !suffers(Fault::Restart)) {
            transmit(output);
        }
    }

    Bytes receive() {
        if (terminal_) {
            return terminal_->read();
        }
        Bytes message(1500);
        socklen_t size = sizeof client_;
        const ssize_t count =
            ::recvfrom(socket_.get(), message.data(), message.size(), MSG_DONTWAIT,
                       reinterpret_cast<sockaddr*>(&client_), &size);
        return count > 0 && !suffers(Fault::Unplug)
                   ? acquisition::philips::to_frame(
                         {message.data(), static_cast<std::size_t>(count)})
                   : Bytes();
    }

    void transmit(const Bytes& bytes) {
        if (terminal_) {
            terminal_->write(bytes);
            return;
        }
        for (const Bytes& message : acquisition::philips::messages_in(frames_, bytes)) {
            ::sendto(socket_.get(), message.data(), message.size(), 0,
                     reinterpret_cast<const sockaddr*>(&client_), sizeof client_);
        }
    }

    const EmulatedModel& model_;
    std::optional<PseudoTerminal> terminal_;
    acquisition::Descriptor socket_;
    sockaddr_in client_{};
    acquisition::Deframer frames_{acquisition::philips::kFraming};
    std::unique_ptr<Emulator> emulator_;
    double switched_on_s_ = 0;
    std::mt19937 noise_{1};
    std::jthread thread_;
};

}  // namespace

void RunningDevice::inject(Fault fault, double seconds) {
    const std::lock_guard lock(mutex_);
    until_s_[fault] = now_s() + seconds;
    fresh_[fault] = true;
}

bool RunningDevice::suffers(Fault fault) const {
    const std::lock_guard lock(mutex_);
    return until_s_.contains(fault) && now_s() < until_s_.at(fault);
}

bool RunningDevice::take(Fault fault) {
    const std::lock_guard lock(mutex_);
    return std::exchange(fresh_[fault], false);
}

std::unique_ptr<RunningDevice> start_device(std::string_view model, const Playback& playback,
                                            const std::filesystem::path& folder) {
    if (model == "comedi") {
        return std::make_unique<EmulatedComediCard>(playback, folder / model);
    }
    if (model == "iio") {
        return start_iio_server(playback);
    }
    return std::make_unique<WiredDevice>(emulated_model(model), playback, folder);
}

std::pair<acquisition::Descriptor, std::string> bind_loopback(int type) {
    acquisition::Descriptor socket(::socket(AF_INET, type | SOCK_CLOEXEC, 0));
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    auto* const generic = reinterpret_cast<sockaddr*>(&address);
    if (::bind(socket.get(), generic, size) != 0 ||
        ::getsockname(socket.get(), generic, &size) != 0) {
        throw Error("cannot listen on 127.0.0.1");
    }
    return {std::move(socket), "127.0.0.1:" + std::to_string(ntohs(address.sin_port))};
}

}  // namespace monro::test
