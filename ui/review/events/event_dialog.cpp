#include "ui/review/events/event_dialog.h"

#include "core/signal/error.h"
#include "core/signal/overruling.h"
#include "ui/common/entered_events.h"
#include "ui/common/qt_text.h"
#include "ui/plot/time_text.h"
#include "ui/review/form_dialog.h"
#include "ui/review/time_edit.h"

#include <QComboBox>
#include <QFormLayout>

#include <algorithm>

namespace monro::ui {
namespace {

QComboBox* make_kind_choice(const std::string& kind) {
    auto* kinds = new QComboBox;
    kinds->setObjectName("kind");
    for (const EnteredKind& offered : entered_kinds(EnteredIn::Review)) {
        kinds->addItem(offered.label, offered.kind);
    }
    if (kinds->findData(to_qt(kind)) < 0) {
        kinds->addItem(to_qt(kind).replace('_', ' '), to_qt(kind));
    }
    kinds->setCurrentIndex(kinds->findData(to_qt(kind)));
    return kinds;
}

void check_event(const Event& event, double end_s, const Clock& clock) {
    if (event.time_s < 0) {
        throw Error("the recording starts at " + clock.text(0).toStdString());
    }
    if (event.time_s > end_s) {
        throw Error("the recording ends at " + clock.text(end_s).toStdString());
    }
    const bool lasts = event.kind == event_kind::kArtefact || event.kind == event_kind::kOverruled;
    if (event.duration_s < 0 || (lasts && event.duration_s == 0)) {
        throw Error("the end must come after the start");
    }
}

}  // namespace

std::optional<Event> ask_event(QWidget* parent, const Event& draft, const RecordingInfo& info,
                               double end_s, const Clock& clock) {
    FormDialog dialog(parent, "Event");
    QComboBox* kinds = make_kind_choice(draft.kind);
    const EventFields fields = fields_of(draft);
    auto* text = new QLineEdit(fields.text);
    auto* value = new QLineEdit(fields.amount);
    QComboBox* unit = make_dose_units();
    auto* from = new TimeEdit("from");
    auto* to = new TimeEdit("to");
    auto* channels = new QComboBox;
    text->setObjectName("text");
    value->setObjectName("value");
    unit->setObjectName("unit");
    unit->setCurrentIndex(unit->findText(fields.unit));
    channels->setObjectName("channel");
    from->set_clock(clock, near_within(draft.time_s, end_s));
    to->set_clock(clock, 0);
    from->set_time_s(draft.time_s);
    if (draft.duration_s > 0) {
        to->set_time_s(draft.time_s + draft.duration_s);
    }
    channels->addItem("All");
    for (const ChannelInfo& channel : info.channels) {
        channels->addItem(to_qt(channel.name));
    }
    channels->setCurrentIndex(draft.channel ? static_cast<int>(*draft.channel) + 1 : 0);
    const auto follow_kind = [=] {
        const std::string name = kinds->currentData().toString().toStdString();
        const EnteredKind* const known = find_entered_kind(name, EnteredIn::Review);
        const EnteredKind kind = known != nullptr ? *known : EnteredKind{};
        text->setPlaceholderText(kind.text);
        // Its text is the reason that it overrules.
        text->setEnabled(name != event_kind::kOverruled);
        text->setText(text->isEnabled() ? text->text() : fields.text);
        value->setPlaceholderText(kind.amount);
        value->setEnabled(kind.amount != nullptr);
        unit->setEnabled(name == event_kind::kDrug);
    };
    QObject::connect(kinds, &QComboBox::currentIndexChanged, follow_kind);
    follow_kind();
    dialog.form().addRow("&Kind", kinds);
    dialog.form().addRow("&Text", text);
    dialog.form().addRow("&Value", value);
    dialog.form().addRow("&Unit", unit);
    dialog.form().addRow("&Start", from);
    dialog.form().addRow("&End, if it lasts", to);
    dialog.form().addRow("&Channel", channels);
    text->setFocus();

    Event event;
    const bool accepted = dialog.run("Save", [&] {
        // A time of day means the first one after the start.
        to->set_clock(clock, from->time_s() + std::min(12.0 * 3600, (end_s - from->time_s()) / 2));
        event = {.time_s = from->time_s(),
                 .duration_s = to->text().trimmed().isEmpty() ? 0 : to->time_s() - from->time_s(),
                 .kind = kinds->currentData().toString().toStdString()};
        if (channels->currentIndex() > 0) {
            event.channel = channels->currentIndex() - 1;
        }
        if (event.kind == draft.kind) {
            event.value = draft.value;
        }
        apply_fields(event, {text->text(), value->text(), unit->currentText()}, EnteredIn::Review);
        check_event(event, end_s, clock);
    });
    return accepted ? std::optional(event) : std::nullopt;
}

}  // namespace monro::ui
