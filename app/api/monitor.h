#pragma once

#include "app/api/stay.h"
#include "core/signal/link_status.h"
#include "core/signal/reader.h"
#include "core/signal/results.h"
#include "core/signal/series.h"
#include "core/signal/settings.h"
#include "core/store/trend_history.h"

#include <filesystem>
#include <future>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace monro {

struct MonitorRequest {
    /// simulator[:SCENARIO], replay:FILE or a bed's JSON file.
    std::string source;
    double speed = 1;
    ReadOptions reading;
    Settings settings;
    /// A file that does not exist yet; empty for one in the user's folder of sessions.
    std::filesystem::path session;
    /// The patient's identifier.
    std::string patient;
    /// `session` exists: go on with it, after a gap, with its settings and alarm limits.
    bool resume = false;
    /// With `resume`: later recordings of the same patient, which become part of the session.
    std::vector<std::filesystem::path> joined;
    /// With `resume`: whatever identifier a feed gives first is this patient's.
    bool same_patient = false;
    /// Changes to the alarms that it would start with, such as "icp.limit=30".
    std::vector<std::string> alarms;
    /// A simulated patient's new stay began this long ago, and first catches up with the clock.
    double history_s = 0;
};

struct MonitorStatus {
    /// Counts the starts and discharges: when it changes, the channels and the patient may have.
    int run = 0;
    bool running = false;
    /// Every channel that the stay has had, and the columns of its trends; null without a stay.
    std::shared_ptr<const RecordingInfo> info;
    std::shared_ptr<const ResultLayout> layout;
    /// Those that the present source delivers, in its order.
    std::vector<ChannelId> connected;
    /// Counts the removals of events, after which they must be read again from the first.
    int removed_events = 0;
    MonitorRequest request;
    /// The end of the newest samples, in seconds from the start of the recording.
    double now_s = 0;
    /// Why the source ended, or its latest warning.
    std::string message;
    /// Why nothing is being stored; empty while all is well.
    std::string storage_problem;
    /// The JSON of the drain profile in use; empty for none.
    std::string evd_profile;
    /// One for each device of a bed.
    std::vector<LinkStatus> links;
};

/// The running monitor, as the workspaces see it. GUI thread only: they poll it on a timer.
/// After a stop it keeps answering with the last recording.
class Monitor {
public:
    /// How much of each wave is kept for wave().
    static constexpr double kWaveSeconds = 120;

    virtual ~Monitor() = default;

    /// Discharges any patient and starts another. Throws Error, with the old one untouched, if the
    /// source, the settings or the session are refused.
    virtual void start(const MonitorRequest& request) = 0;
    virtual void stop() = 0;
    [[nodiscard]] virtual MonitorStatus status() const = 0;
    [[nodiscard]] virtual Alarms& alarms() = 0;
    [[nodiscard]] virtual Stay& stay() = 0;

    /// Stores the event at the present time and gives it to the analysis. Ignored when stopped.
    virtual void add_event(Event event) = 0;
    /// The recording's events and the analysis's findings, from the `first` in order of arrival.
    [[nodiscard]] virtual std::vector<Event> events(std::size_t first = 0) const = 0;

    /// What is still held of a wave from `from_s` on; at most about 1 kHz.
    [[nodiscard]] virtual Series wave(ChannelId channel, double from_s) const = 0;
    [[nodiscard]] virtual Series wave(DerivedWave derived, double from_s) const = 0;
    /// A trend at 0.1 Hz from `from_s` on, up to 7 days back; its times are the blocks' ends.
    [[nodiscard]] virtual Series trend(std::string_view name, double from_s) const = 0;
    /// The same trends with their notes, and the stay's events and settings.
    [[nodiscard]] virtual store::TrendHistory history(const std::vector<std::string>& names,
                                                      double from_s, double to_s) const = 0;
    /// Raw samples of any part of the stay, which may have to come from a slow disk.
    [[nodiscard]] virtual std::future<std::vector<Series>> past_waves(
        std::vector<ChannelId> channels, double from_s, double to_s) const = 0;
    /// The numbers of every channel. All are withheld while the monitor is stalled.
    [[nodiscard]] virtual Vitals vitals() const = 0;
    /// A trend's newest value, or why there is none.
    [[nodiscard]] virtual Reading reading(std::string_view name) const = 0;
    /// The newest figure of this name; an empty one before the first.
    [[nodiscard]] virtual Figure figure(std::string_view name) const = 0;
};

}  // namespace monro
