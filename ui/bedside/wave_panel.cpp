#include "ui/bedside/wave_panel.h"

#include "dsp/vitals/vitals_stage.h"
#include "ui/bedside/numeric_tile.h"
#include "ui/bedside/sweep_plot.h"
#include "ui/common/qt_text.h"

#include <QGridLayout>

#include <algorithm>

namespace monro::ui {
namespace {

// The sweep trails the newest sample, so that it moves evenly and corrected ICP lines up with ABP.
constexpr double kRawDelaySeconds = 0.15;
constexpr double kCorrectedDelaySeconds = 1.1;
constexpr double kLongestBlockSeconds = 2;
constexpr double kLagStepSeconds = 0.02;

/// The link that has lost the primary channel of a numeric; CPP has two.
const LinkStatus* lost_link(const MonitorStatus& status, const std::string& key) {
    for (const Role role : {Role::Icp, Role::Abp, Role::Cbfv}) {
        const auto channel = status.info->primary(role);
        if (channel && (key == role_name(role) || (key == "cpp" && role != Role::Cbfv))) {
            const auto link = std::ranges::find(
                status.links, status.info->channels[*channel].device, &LinkStatus::device);
            if (link != status.links.end() && link->state == LinkState::Lost) {
                return &*link;
            }
        }
    }
    return nullptr;
}

double least_span_of(Role role) {
    return role == Role::Icp ? 3 : role == Role::Ppg ? 0 : 30;
}

}  // namespace

WavePanel::WavePanel(const Monitor& monitor, const RecordingInfo& info) : monitor_(monitor) {
    auto* grid = new QGridLayout(this);
    grid->setContentsMargins(0, 0, 0, 0);
    grid->setSpacing(4);
    grid->setColumnStretch(0, 2 * kPlotStretch);
    grid->setColumnStretch(1, kNumericStretch);
    grid->setColumnStretch(2, kNumericStretch);
    int rows = 0;
    for (const Role role : {Role::Icp, Role::Abp, Role::Cbfv, Role::Ppg}) {
        if (const std::optional<ChannelId> channel = info.primary(role)) {
            auto* plot = new SweepPlot(least_span_of(role), rows == 0);
            plot->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
            lanes_.push_back({*channel, role, to_qt(info.channels[*channel].unit), plot});
            grid->addWidget(plot, rows, 0);
            grid->setRowStretch(rows++, role == Role::Icp ? 17 : 10);
        }
    }
    auto* numerics = new QGridLayout;
    grid->addLayout(numerics, 0, 1, std::max(rows, 1), 2);
    const auto add = [&](const char* key, const char* label, const char* unit, Ink ink, int row,
                         int column, int columns) {
        tiles_[key] = new NumericTile(label, unit, ink, row == 0 ? "188" : "8888");
        numerics->addWidget(tiles_[key], row, column, 1, columns);
        numerics->setRowStretch(row, row == 0 ? 17 : 15);
    };
    add("icp", "ICP", "mmHg", Ink::Icp, 0, 0, 1);
    add("cpp", "CPP", "mmHg", Ink::Cpp, 0, 1, 1);
    add("abp", "ABP", "mmHg", Ink::Abp, 1, 0, 2);
    add("cbfv", "CBFV", "cm/s", Ink::Cbfv, 2, 0, 1);
    add("hr", "Heart rate", "/min", Ink::Ecg, 2, 1, 1);
    numerics->setRowStretch(0, 22);
    since_frame_.start();
}

void WavePanel::advance_head(const MonitorStatus& status, double delay_s) {
    // The delay builds up over the first seconds, so that a wave is there at once.
    const double target_s =
        status.now_s - (status.running ? std::min(delay_s, status.now_s / 3) : 0);
    const double step_s = static_cast<double>(since_frame_.restart()) / 1000 * status.request.speed;
    if (!status.running || !(std::abs(target_s - head_s_ - step_s) < 2)) {
        head_s_ = target_s;
        return;
    }
    const double paced_s = head_s_ + step_s;
    head_s_ = std::max(head_s_, std::min(status.now_s, paced_s + 0.05 * (target_s - paced_s)));
}

void WavePanel::sweep(const MonitorStatus& status, bool with_raw, bool with_model) {
    const bool corrected = !status.evd_profile.empty();
    if (!status.links.empty()) {
        block_lag_s_ = std::max(0.999 * block_lag_s_,
                                std::min(kLongestBlockSeconds, head_overrun_s_ + block_lag_s_));
    }
    advance_head(status, block_lag_s_ +
                             (corrected || with_model ? kCorrectedDelaySeconds : kRawDelaySeconds));
    head_overrun_s_ = 0;
    for (const Lane& lane : lanes_) {
        const double from_s = head_s_ - lane.plot->width_s();
        const QString name = to_qt(role_label(lane.role));
        const QString unit = lane.unit.isEmpty() ? "" : ", " + lane.unit;
        std::vector<SweepPlot::Layer> layers;
        if (lane.role == Role::Icp && corrected) {
            layers.push_back({"ICP corrected" + unit, Ink::Icp,
                              monitor_.wave(DerivedWave::CorrectedIcp, from_s)});
            if (with_raw) {
                layers.push_back({"raw", Ink::IcpRaw, monitor_.wave(lane.channel, from_s)});
            }
        } else {
            const bool distorted = status.info->channels[lane.channel].through_evd;
            layers.push_back({name + (distorted ? " uncorrected" : "") + unit, ink_of(lane.role),
                              monitor_.wave(lane.channel, from_s)});
        }
        if (lane.role == Role::Icp && with_model) {
            Series model = monitor_.wave(DerivedWave::ModelIcp, from_s);
            const bool drawn =
                std::ranges::any_of(model.values, [](float value) { return std::isfinite(value); });
            layers.push_back(
                {drawn ? "model" : "model: " + to_qt(monitor_.reading("icp_model").note),
                 Ink::Model, std::move(model)});
        }
        if (const Series& main = layers.front().series; !main.values.empty()) {
            const double late_s =
                head_s_ - main.start_s - static_cast<double>(main.values.size()) / main.rate_hz;
            head_overrun_s_ =
                std::max(head_overrun_s_, late_s > 0 && late_s < 1 ? kLagStepSeconds : 0);
        }
        lane.plot->show_until(head_s_, std::move(layers));
    }
}

void WavePanel::refresh_numerics(const MonitorStatus& status) {
    const Figure vitals = monitor_.figure(dsp::kVitalsFigure);
    const bool stale = status.now_s - vitals.time_s > 3 * std::max(1.0, status.request.speed);
    for (const auto& [key, tile] : tiles_) {
        const auto found = vitals.readings.find(key);
        if (!status.running || stale) {
            tile->show_reading(Reading::withheld(status.running ? "no analysis" : "stopped"), 0);
        } else if (lost_link(status, key) != nullptr) {
            tile->show_reading(Reading::withheld("link lost"), 0);
        } else if (found == vitals.readings.end()) {
            tile->show_reading(Reading::withheld(vitals.readings.empty()
                                                     ? "collecting"
                                                     : "no " + tile->objectName().toStdString()),
                               0);
        } else {
            const double high = vitals.value(key + "_max");
            const QString range =
                number_text(high, 0) + " / " + number_text(vitals.value(key + "_min"), 0);
            tile->show_reading(found->second, 0, std::isfinite(high) ? range : QString());
        }
    }
}

void WavePanel::show_limits(const std::vector<AlarmRule>& rules, const AlarmStatus& alarms) {
    constexpr std::array inks{Ink::AlarmLow, Ink::AlarmMedium, Ink::AlarmHigh};
    for (const AlarmRule& rule : rules) {
        if (const auto tile = tiles_.find(rule.key); tile != tiles_.end()) {
            const bool active = std::ranges::count(alarms.active, rule.key, &ActiveAlarm::key) > 0;
            const QString limit =
                (rule.key == "cpp" ? "alarm < " : "alarm > ") + number_text(rule.limit, 0);
            tile->second->show_limit(
                rule.enabled ? limit : "alarm off",
                active ? std::optional(inks.at(static_cast<std::size_t>(rule.priority)))
                       : std::nullopt);
        }
    }
}

}  // namespace monro::ui
