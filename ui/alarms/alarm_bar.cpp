#include "ui/alarms/alarm_bar.h"

#include "ui/alarms/alarm_pages.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"

#include <QAbstractButton>
#include <QApplication>
#include <QHBoxLayout>
#include <QLabel>
#include <QPainter>
#include <QPushButton>
#include <QShortcut>

#include <algorithm>
#include <cmath>
#include <utility>

namespace monro::ui {
namespace {

struct AlarmSignal {
    Ink ink;
    const char* mark;
    /// 0 for a steady light.
    int flash_ms;
};

// By priority. The flash rates are 0.6 Hz and 2 Hz.
constexpr std::array<AlarmSignal, 3> kAlarmSignals{
    {{Ink::AlarmLow, "*", 0}, {Ink::AlarmMedium, "**", 1600}, {Ink::AlarmHigh, "***", 500}}};
constexpr int kTurnMs = 3200;
constexpr int kProbeMs = 2000;

const AlarmSignal& signal_of(AlarmPriority priority) {
    return kAlarmSignals.at(static_cast<std::size_t>(priority));
}

}  // namespace

/// Shows its alarms in turn. The background flashes, and the text holds steady.
class AlarmBar::Light : public QAbstractButton {
public:
    /// `hint` is shown when there is nothing else to say.
    Light(const char* name, const char* hint) : hint_(hint) {
        setObjectName(name);
        setAccessibleName(name);
        setFocusPolicy(Qt::TabFocus);
        setMinimumSize(120, 32);
        setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Preferred);
    }

    /// `off` names the alarms that cannot sound. It has its turn while nothing is audible.
    void show_alarms(const std::vector<ActiveAlarm>& alarms, const QString& off, Ink off_ink,
                     qint64 now_ms) {
        const bool sounding = !alarms.empty() && alarms.front().audible();
        std::vector<Face> turns;
        QStringList all;
        for (const ActiveAlarm& alarm : alarms) {
            const AlarmSignal& signal = signal_of(alarm.priority);
            all.push_back(signal.mark +
                          to_qt((alarm.acknowledged ? " ✓ " : " ") +
                                std::string(alarm.over ? "Over: " : "") + alarm.text));
            // Lesser alarms wait until the most urgent have been acknowledged.
            if (!sounding || alarm.priority >= alarms.front().priority) {
                const QString place =
                    alarms.size() > 1 ? QString("%1/%2  ").arg(all.size()).arg(alarms.size()) : "";
                const bool lit =
                    signal.flash_ms == 0 || now_ms % signal.flash_ms < signal.flash_ms / 2;
                turns.push_back({place + all.back(), signal.ink, alarm.audible() && lit});
            }
        }
        if (!sounding && (turns.empty() || !off.isEmpty())) {
            turns.push_back(off.isEmpty() ? Face{hint_, Ink::Muted} : Face{off, off_ink});
        }
        setAccessibleDescription(all.join('\n'));
        const Face& face = turns[static_cast<std::size_t>(now_ms / kTurnMs) % turns.size()];
        if (std::exchange(face_, face) != face) {
            setText(face.text);
            update();
        }
    }

protected:
    void paintEvent(QPaintEvent* /*event*/) override {
        QPainter painter(this);
        painter.setRenderHint(QPainter::Antialiasing);
        const bool alarming = face_.ink != Ink::Caution && face_.ink != Ink::Muted;
        if (alarming) {
            painter.setPen(QPen(colour(face_.ink), 2));
            painter.setBrush(face_.lit ? colour(face_.ink) : colour(face_.ink).darker(420));
            painter.drawRoundedRect(rect().adjusted(1, 1, -1, -1), 4, 4);
        }
        if (hasFocus()) {
            painter.setPen(QPen(colour(Ink::Accent), 1, Qt::DashLine));
            painter.setBrush(Qt::NoBrush);
            painter.drawRect(rect().adjusted(3, 3, -3, -3));
        }
        const bool dark_text = face_.lit && face_.ink != Ink::AlarmHigh;
        painter.setPen(!alarming ? colour(face_.ink) : dark_text ? Qt::black : Qt::white);
        const QRect room = rect().adjusted(8, 0, -6, 0);
        const bool fits =
            QFontMetrics(text_font(15, true)).horizontalAdvance(face_.text) <= room.width();
        painter.setFont(text_font(fits && alarming ? 15 : 12, alarming));
        painter.drawText(
            room, Qt::AlignVCenter | Qt::TextWordWrap,
            painter.fontMetrics().elidedText(face_.text, Qt::ElideRight, 2 * room.width() - 70));
    }

private:
    struct Face {
        QString text;
        Ink ink = Ink::Caution;
        bool lit = false;
        bool operator==(const Face&) const = default;
    };

    QString hint_;
    Face face_;
};

AlarmBar::AlarmBar(Alarms& alarms, const std::function<void()>& show_recent)
    : alarms_(alarms),
      lights_{new Light("Patient alarms", ""), new Light("Technical alarms", "Recent alarms…")},
      no_sound_(make_label("No sound\noutput", Look::Bad)),
      acknowledge_(make_button("Acknowledge", [this] { alarms_.acknowledge_alarms(); })),
      pause_(make_button("Pause audio", [this] { alarms_.toggle_audio_pause(); })) {
    auto* row = new QHBoxLayout(this);
    row->setContentsMargins(0, 0, 0, 0);
    row->setSpacing(4);
    for (Light* light : lights_) {
        row->addWidget(light, 1);
        connect(light, &Light::clicked, this, show_recent);
    }
    no_sound_->setObjectName("No sound output");
    no_sound_->setAccessibleName("No sound output");
    no_sound_->setAlignment(Qt::AlignCenter);
    row->addWidget(no_sound_);
    for (const auto& [button, key] :
         {std::pair(acknowledge_, Qt::Key_F8), std::pair(pause_, Qt::Key_F9)}) {
        auto* shortcut = new QShortcut(key, this);
        shortcut->setContext(Qt::ApplicationShortcut);
        connect(shortcut, &QShortcut::activated, button, [pressed = button] {
            // Whatever was being typed in keeps the focus.
            QWidget* const typing = QApplication::focusWidget();
            pressed->click();
            if (typing != nullptr) {
                typing->setFocus();
            }
        });
        button->setToolTip(QKeySequence(key).toString());
        row->addWidget(button);
    }
    pause_->setCheckable(true);
    pause_->setMinimumWidth(pause_->sizeHint().width());
    clock_.start();
    connect(&ticks_, &QTimer::timeout, this, [this] { refresh(); });
    ticks_.start(125);
    // The window's speaker is connected only once it has been made.
    QTimer::singleShot(0, this, [this] { probe_sound(); });
}

void AlarmBar::probe_sound() {
    probe_ms_ = clock_.elapsed();
    no_sound_->setVisible(!alarms_.has_sound_output());
}

void AlarmBar::reach_past_dialog(bool alarming) {
    QWidget* const dialog = alarming ? QApplication::activeModalWidget() : nullptr;
    if (stand_in_ && stand_in_->parentWidget() != dialog) {
        delete stand_in_;
    }
    if (dialog == nullptr || stand_in_) {
        return;
    }
    // A dialog's own windows still take touches and keys.
    stand_in_ = new QPushButton(acknowledge_->text(), dialog);
    stand_in_->setObjectName("Acknowledge past a dialog");
    stand_in_->setWindowFlags(Qt::ToolTip);
    stand_in_->setAutoDefault(false);
    stand_in_->setGeometry(QRect(acknowledge_->mapToGlobal(QPoint()), acknowledge_->size()));
    connect(stand_in_, &QPushButton::clicked, acknowledge_,
            [this] { alarms_.acknowledge_alarms(); });
    for (const auto& [button, key] :
         {std::pair(acknowledge_, Qt::Key_F8), std::pair(pause_, Qt::Key_F9)}) {
        auto* shortcut = new QShortcut(key, stand_in_);
        shortcut->setContext(Qt::ApplicationShortcut);
        connect(shortcut, &QShortcut::activated, button, &QPushButton::click);
    }
    stand_in_->show();
}

void AlarmBar::refresh() {
    const AlarmStatus status = alarms_.alarm_status();
    std::array<std::vector<ActiveAlarm>, 2> kinds;
    for (const ActiveAlarm& alarm : status.active) {
        kinds.at(alarm.technical ? 1 : 0).push_back(alarm);
    }
    const QStringList off = alarms_off(alarms_, status);
    const bool planned = std::cmp_equal(off.size(), status.on_hold);
    const QString named =
        off.size() > 2 ? QString("%1 alarms are %2. Touch to list them.")
                             .arg(off.size())
                             .arg(planned ? "on hold, as planned" : "off")
                       : (planned ? "On hold, as planned: " : "Alarm off: ") + off.join(", ");
    lights_[0]->show_alarms(kinds[0], off.empty() ? "" : named, planned ? Ink::Muted : Ink::Caution,
                            clock_.elapsed());
    lights_[1]->show_alarms(kinds[1], "", Ink::Muted, clock_.elapsed());
    if (clock_.elapsed() - probe_ms_ >= kProbeMs) {
        probe_sound();
    }
    acknowledge_->setEnabled(!std::ranges::all_of(status.active, &ActiveAlarm::acknowledged));
    reach_past_dialog(acknowledge_->isEnabled());
    const auto left_s = static_cast<int>(std::ceil(status.pause_left_s));
    pause_->setChecked(left_s > 0);
    pause_->setText(
        left_s > 0 ? QString("Paused %1:%2").arg(left_s / 60).arg(left_s % 60, 2, 10, QChar('0'))
                   : "Pause audio");
}

}  // namespace monro::ui
