#pragma once

#include "acquisition/bed/bed.h"
#include "core/signal/link_status.h"
#include "core/signal/series.h"

#include <memory>

namespace monro::acquisition {

/// Runs one device with all its signals, uncalibrated, and keeps their last seconds. It records
/// nothing.
class DevicePreview {
public:
    static constexpr double kKeptSeconds = 10;

    /// The device's own channels are asked for first. Throws what check_connection does.
    explicit DevicePreview(const BedDevice& device);
    /// Waits for the device's thread, which takes seconds if a network peer hangs: see release().
    ~DevicePreview();
    DevicePreview(const DevicePreview&) = delete;
    DevicePreview& operator=(const DevicePreview&) = delete;

    /// Starts to let go of the port. The link is Stopped once that is done.
    void release();
    [[nodiscard]] LinkStatus link() const;
    /// Whether the signal has ever had a valid value.
    [[nodiscard]] bool has_seen(const std::string& signal) const;
    /// The newest readings, with NaN in gaps; a numeric's last one. Empty once they are stale.
    [[nodiscard]] Series recent(const std::string& signal, double seconds) const;

private:
    class Store;
    std::unique_ptr<Store> store_;
};

}  // namespace monro::acquisition
