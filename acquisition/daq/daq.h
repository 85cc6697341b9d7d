#pragma once

#include "acquisition/io/driver.h"
#include "acquisition/io/serial_port.h"

// Converters that are read through a library. Their options are complete, and the sink outlives the
// driver.
namespace monro::acquisition {

[[nodiscard]] DeviceKind comedi_kind();
[[nodiscard]] std::unique_ptr<Driver> open_comedi(const std::string& path, const Options& options,
                                                  DeviceSink& sink);
[[nodiscard]] std::vector<PortChoice> list_comedi_cards();

[[nodiscard]] DeviceKind iio_kind();
[[nodiscard]] std::unique_ptr<Driver> open_iio(const std::string& address, const Options& options,
                                               DeviceSink& sink);
/// Those in this computer and on its USB. The network is never searched.
[[nodiscard]] std::vector<PortChoice> list_iio_converters();
/// Throws Error for an address that would make libiio search the network.
void check_iio_address(const std::string& address);

}  // namespace monro::acquisition
