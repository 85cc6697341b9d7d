#pragma once

#include <QLineEdit>

namespace monro::ui {

/// A time from the start of the recording, as h:min:s.
class TimeEdit final : public QLineEdit {
public:
    explicit TimeEdit(const QString& name);

    void set_time_s(double time_s);
    /// Exactly what was set, unless the text has been changed. Throws Error for one that is no
    /// time.
    [[nodiscard]] double time_s() const;

private:
    double time_s_ = 0;
    QString set_text_;
};

}  // namespace monro::ui
