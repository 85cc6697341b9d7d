#include "ui/review/time_edit.h"

#include "core/signal/error.h"
#include "ui/plot/time_text.h"

#include <cmath>

namespace monro::ui {

TimeEdit::TimeEdit(const QString& name) {
    setObjectName(name);
    setAccessibleName(name);
    setPlaceholderText("h:min:s");
    setToolTip("Time from the start: h:min:s, h:min, or seconds");
    setFixedWidth(96);
}

void TimeEdit::set_time_s(double time_s) {
    time_s_ = time_s;
    set_text_ = elapsed_text(time_s, std::abs(time_s - std::round(time_s)) < 0.005 ? 0 : 2);
    setText(set_text_);
}

double TimeEdit::time_s() const {
    if (!set_text_.isEmpty() && text() == set_text_) {
        return time_s_;
    }
    if (const std::optional<double> typed = parse_elapsed(text())) {
        return *typed;
    }
    throw Error("'" + text().toStdString() +
                "' is not a time; write it as h:min:s, such as 1:30:00");
}

}  // namespace monro::ui
