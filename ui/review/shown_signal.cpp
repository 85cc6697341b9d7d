#include "ui/review/shown_signal.h"

#include "dsp/selection/corrected_wave.h"
#include "ui/common/qt_text.h"

#include <QAbstractItemView>

#include <algorithm>

namespace monro::ui {
namespace {

void read_trend(const store::TrendColumn& column, SampleSink& sink) {
    // Just before the middle, which lies halfway between two points of the grid.
    constexpr double before_end_s = kBlockSeconds / 2 + 0.001;
    for (std::size_t i = 0; i < column.values().size(); ++i) {
        const auto value = static_cast<float>(column.values()[i]);
        sink.on_samples({0, column.ends_s()[i] - before_end_s, 1 / kBlockSeconds, {&value, 1}});
    }
}

}  // namespace

std::string raw_wave_name(ChannelId channel) {
    return "raw " + std::to_string(channel);
}

QString titled_with_unit(const Quantity& quantity) {
    return to_qt(quantity.unit.empty() ? quantity.label
                                       : quantity.label + " (" + quantity.unit + ")");
}

std::vector<ShownSignal> signals_of(const store::SessionView& view,
                                    const store::StoredAnalysis& analysis) {
    const RecordingInfo& info = view.info();
    std::vector<ShownSignal> all;
    for (ChannelId id = 0; id < info.channels.size(); ++id) {
        const ChannelInfo& channel = info.channels[id];
        all.push_back({ShownSignal::Kind::RawWave,
                       id,
                       {raw_wave_name(id), "Raw " + channel.name, channel.unit,
                        "The samples as they were recorded.", 2},
                       ink_of(channel.role),
                       channel.rate_hz});
        if (id == info.primary(Role::Icp) && channel.rate_hz > 0 &&
            dsp::uses_drain_profile(analysis.settings, view.events())) {
            all.push_back(
                {ShownSignal::Kind::CorrectedIcp,
                 id,
                 {kCorrectedIcpName, "Corrected ICP", channel.unit,
                  "ICP with the drain's distortion undone, by this analysis's profile.", 2},
                 Ink::Icp,
                 dsp::CorrectedWave::rate_hz(channel)});
        }
    }
    for (const Quantity& trend : analysis.trends) {
        const std::optional<Role> role = parse_role(trend.name);
        all.push_back({ShownSignal::Kind::Trend, 0, trend, role ? ink_of(*role) : Ink::Index,
                       1 / kBlockSeconds});
    }
    return all;
}

bool has_trend(const store::StoredAnalysis& analysis, const std::string& name) {
    return std::ranges::find(analysis.trends, name, &Quantity::name) != analysis.trends.end();
}

void read_signal(const store::SessionView& view, const store::StoredAnalysis& analysis,
                 const ShownSignal& signal, Period span, SampleSink& sink,
                 const Progress& progress) {
    if (signal.kind == ShownSignal::Kind::RawWave) {
        view.read(signal.channel, span.from_s, span.to_s, sink, progress);
    } else if (signal.kind == ShownSignal::Kind::CorrectedIcp) {
        dsp::CorrectedWave corrected(view.info().channels.at(signal.channel), analysis.settings,
                                     view.events(), span.from_s, sink);
        view.read(signal.channel, span.from_s - dsp::CorrectedWave::kLeadSeconds,
                  span.to_s + dsp::CorrectedWave::kTrailSeconds, corrected, progress);
        corrected.finish();
    } else if (has_trend(analysis, signal.quantity.name)) {
        read_trend(view.column(analysis.id, signal.quantity.name), sink);
    }
}

SignalChoice::SignalChoice() {
    setFixedWidth(190);
    setMaxVisibleItems(24);
    // A list that scrolls, rather than one as tall as the screen.
    setStyleSheet("QComboBox { combobox-popup: 0; }");
    view()->setMinimumWidth(300);
}

void SignalChoice::offer(std::vector<ShownSignal> offered) {
    const std::string before = chosen() != nullptr ? chosen()->quantity.name : "";
    clear();
    offered_ = std::move(offered);
    for (const ShownSignal& signal : offered_) {
        addItem(titled_with_unit(signal.quantity), to_qt(signal.quantity.name));
        setItemData(count() - 1, "<p>" + to_qt(signal.quantity.explanation).toHtmlEscaped(),
                    Qt::ToolTipRole);
    }
    choose(before);
}

bool SignalChoice::choose(const std::string& name) {
    const int index = findData(to_qt(name));
    if (index >= 0) {
        setCurrentIndex(index);
    }
    return index >= 0;
}

const ShownSignal* SignalChoice::chosen() const {
    return currentIndex() >= 0 ? &offered_.at(static_cast<std::size_t>(currentIndex())) : nullptr;
}

}  // namespace monro::ui
