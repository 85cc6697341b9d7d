#pragma once

#include "core/signal/role.h"

#include <QColor>
#include <QFont>
#include <QObject>

class QWidget;

namespace monro::ui {

enum class ThemeName : std::uint8_t { Day, Night, Print };

/// A colour by its meaning. Each theme in resources/themes gives them all.
enum class Ink : std::uint8_t {
    Background,
    Panel,
    Control,
    Border,
    Grid,
    Text,
    Muted,
    Accent,
    Good,
    Caution,
    Bad,
    Icp,
    IcpRaw,
    Model,
    Abp,
    Cpp,
    Cbfv,
    Ppg,
    Ecg,
    Index,
    Other,
    AlarmHigh,
    AlarmMedium,
    AlarmLow,
};

/// The look of the whole application. GUI thread only.
class Theme : public QObject {
    Q_OBJECT
public:
    [[nodiscard]] static Theme& instance();

    /// Sets the application's style, palette, font and style sheet.
    void apply(ThemeName name);
    [[nodiscard]] ThemeName name() const { return name_; }

Q_SIGNALS:
    void changed();

private:
    ThemeName name_ = ThemeName::Day;
};

/// In the current theme. Custom painting asks at every paint, so that it follows a change.
[[nodiscard]] QColor colour(Ink ink);
[[nodiscard]] QColor colour(Ink ink, ThemeName theme);
[[nodiscard]] Ink ink_of(Role role);
/// The application's font at a height in pixels.
[[nodiscard]] QFont text_font(int pixels, bool bold = false);
/// A font whose digits all have one width.
[[nodiscard]] QFont number_font(int pixels);

/// Looks from the style sheet: labels take Title to Bad, buttons Primary, frames Card.
enum class Look : std::uint8_t { Plain, Title, Heading, Muted, Good, Caution, Bad, Primary, Card };
void set_look(QWidget* widget, Look look);

}  // namespace monro::ui
