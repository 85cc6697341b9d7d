#include "ui/bedside/tile_panel.h"

#include "dsp/formula/vocabulary.h"
#include "dsp/summary/oxygen_type.h"
#include "ui/bedside/drain_tiles.h"
#include "ui/bedside/limits.h"
#include "ui/bedside/numeric_tile.h"
#include "ui/common/qt_text.h"
#include "ui/plot/interval_band.h"

#include <QBoxLayout>

#include <algorithm>

namespace monro::ui {
namespace {

/// CPP rests on the first channels of other roles.
bool has_lost_link(const MonitorStatus& status, const Vital& number) {
    std::vector channels{number.channel};
    if (!number.channel && number.role == Role::Cpp) {
        channels = {status.info->primary(Role::Icp), status.info->primary(Role::Abp)};
    }
    return std::ranges::any_of(status.links, [&](const LinkStatus& link) {
        return link.state == LinkState::Lost && std::ranges::any_of(channels, [&](auto channel) {
                   return channel && status.info->channels[*channel].device == link.device;
               });
    });
}

Vital present_number(const MonitorStatus& status, const Vitals& vitals, Role role,
                     std::size_t nth = 0) {
    const Vital* const number = vitals.find(role, nth);
    if (!status.running || number == nullptr) {
        return {.mean = Reading::withheld(status.running ? Cause::Collecting : Cause::Stopped)};
    }
    return has_lost_link(status, *number) ? Vital{.mean = Reading::withheld(Cause::LinkLost)}
                                          : *number;
}

/// The highest of a role's connected channels, or with a `sign` of -1 the lowest.
Reading worst_number(const MonitorStatus& status, const Vitals& vitals, Role role, double sign) {
    Reading worst = present_number(status, vitals, role).mean;
    for (const Vital& number : vitals.numbers) {
        const Reading other = present_number(status, vitals, number.role, number.nth).mean;
        if (number.role == role && other.has_value() &&
            !(sign * other.value <= sign * worst.value)) {
            worst = other;
        }
    }
    return worst;
}

QString limits_text(const std::vector<AlarmRule>& rules, const DisplayItem& item) {
    QStringList limits;
    bool switched_off = false;
    for (const AlarmRule& rule : rules) {
        if (is_limit_of(rule, item)) {
            switched_off = switched_off || (!rule.enabled && !rule.optional);
            if (rule.enabled) {
                limits.push_front((rule.side == LimitSide::Below ? "< " : "> ") +
                                  QString::number(rule.limit));
            }
        }
    }
    const QString unit = to_qt(level_unit(item.role));
    const bool foreign = unit != to_qt(role_unit(item.role)) && unit != item.unit;
    return !limits.empty() ? "alarm " + limits.join(", ") + (foreign ? " " + unit : "")
           : switched_off  ? "alarm off"
                           : "";
}

bool is_large(const DisplayItem& item) {
    return item.name == "icp" || item.name == "cpp";
}

}  // namespace

TilePanel::TilePanel(const Monitor& monitor, const std::vector<DisplayItem>& tiles)
    : monitor_(monitor), drain_(new DrainTiles(monitor)) {
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 0, 0, 0);
    column->setSpacing(4);
    const auto small =
        static_cast<int>(tiles.size()) - static_cast<int>(std::ranges::count_if(tiles, is_large));
    const int across = small > 24 ? 4 : small > 10 ? 3 : 2;
    QHBoxLayout* row = nullptr;
    bool large_row = false;
    for (const DisplayItem& item : tiles) {
        const bool large = is_large(item);
        if (row == nullptr || std::exchange(large_row, large) != large || row->count() == across) {
            large_row = large;
            row = new QHBoxLayout;
            column->addLayout(row, large ? 18 : 10);
        }
        auto* tile = new NumericTile(item.label, item.unit,
                                     item.role == Role::None ? Ink::Index : ink_of(item.role),
                                     large ? "188" : "−0.888");
        tile->setWhatsThis(item.role == Role::None ? item.explanation : "");
        if (item.name == "prx") {
            tile->keep_detail();
        }
        row->addWidget(tile, 1);
        tiles_.emplace_back(item, tile);
    }
    column->insertWidget(std::ranges::any_of(tiles, is_large) ? 1 : 0, drain_, 11);
}

void TilePanel::refresh(const MonitorStatus& status, const Vitals& vitals,
                        const std::vector<AlarmRule>& rules, const AlarmStatus& alarms,
                        double icp_target) {
    const auto high_icp = std::ranges::find(rules, "icp", &AlarmRule::key);
    drain_->refresh(status, vitals,
                    high_icp != rules.end() && high_icp->enabled ? high_icp->limit : icp_target);
    for (const auto& [item, tile] : tiles_) {
        if (item.role != Role::None) {
            const Vital number = present_number(status, vitals, item.role, item.nth);
            tile->show_reading(number.mean, item.decimals,
                               std::isfinite(number.high)
                                   ? number_text(number.high, 0) + "/" + number_text(number.low, 0)
                                   : QString());
        } else if (item.name == kOxygenTypeTile) {
            constexpr std::array meanings{"both in range", "ICP high", "oxygen low",
                                          "ICP high, O2 low"};
            const Reading type =
                dsp::oxygen_type(worst_number(status, vitals, Role::Icp, 1),
                                 worst_number(status, vitals, Role::Pbto2, -1), icp_target);
            const auto index = static_cast<std::size_t>(type.has_value() ? type.value : 0);
            tile->show_text(
                type.has_value() ? QString(QChar("ABCD"[index])) : number_text(kNoValue, 0), type,
                meanings.at(index));
        } else {
            const Reading reading =
                status.running ? monitor_.reading(item.name) : Reading::withheld(Cause::Stopped);
            tile->show_reading(
                reading, dsp::formula::shown_decimals(item.name, item.decimals, reading.value),
                item.name == "prx" ? interval_text(monitor_.reading("prx_low").value,
                                                   monitor_.reading("prx_high").value, 1)
                                   : QString());
        }
        constexpr std::array inks{Ink::AlarmLow, Ink::AlarmMedium, Ink::AlarmHigh};
        const std::optional<AlarmPriority> priority = alarm_of(item, alarms);
        tile->show_limit(
            limits_text(rules, item),
            priority ? std::optional(inks.at(static_cast<std::size_t>(*priority))) : std::nullopt);
    }
}

std::optional<AlarmPriority> alarm_of(const DisplayItem& tile, const AlarmStatus& alarms) {
    std::optional<AlarmPriority> priority;
    for (const ActiveAlarm& alarm : alarms.active) {
        const std::string about = alarm.role != Role::None ? trend_name(alarm.role, alarm.nth)
                                  : alarm.key == "reserve" ? "rap"
                                  : alarm.key == "plateau" ? "icp"
                                                           : alarm.key;
        const bool concerned =
            tile.is_formula ? alarm.key == tile.name + "_high" || alarm.key == tile.name + "_low"
                            : about == tile.name;
        if (concerned && !alarm.technical && !alarm.over) {
            priority = std::max(priority, std::optional(alarm.priority));
        }
    }
    return priority;
}

}  // namespace monro::ui
