#include "ui/bedside/numeric_tile.h"

#include "ui/common/qt_text.h"

#include <QMouseEvent>
#include <QPainter>
#include <QRegularExpression>
#include <QToolTip>

#include <algorithm>
#include <utility>

namespace monro::ui {

QString fitted_note(const QString& note, const QFontMetrics& metrics, int width, int lines) {
    const auto fits = [&](const QString& text) {
        const QRect used = metrics.boundingRect(0, 0, width, 1000, Qt::TextWordWrap, text);
        return used.width() <= width && used.height() < (lines + 0.5) * metrics.lineSpacing();
    };
    static const QRegularExpression advice(R"( \([^)]*\))");
    const QStringList causes = QString(note).remove(advice).split("; ");
    QString text = note;
    for (qsizetype kept = causes.size(); kept > 0 && !fits(text); --kept) {
        text = causes.first(kept).join("; ") +
               (kept < causes.size() ? QString(" +%1").arg(causes.size() - kept) : "");
    }
    return fits(text) ? text : metrics.elidedText(note, Qt::ElideRight, (lines + 1) * width / 2);
}

NumericTile::NumericTile(const QString& label, QString unit, Ink ink, QString widest)
    : unit_(std::move(unit)), ink_(ink), widest_(std::move(widest)) {
    setObjectName(label);
    setAccessibleName(label);
    setMinimumSize(80, 44);
}

void NumericTile::show_reading(const Reading& reading, int decimals, const QString& detail) {
    show_text(number_text(reading.value, decimals), reading, detail);
}

void NumericTile::show_text(const QString& text, const Reading& reading, const QString& detail) {
    const bool noted = !reading.note.empty();
    note_ink_ = !reading.has_value() ? Ink::Muted : noted ? Ink::Caution : ink_;
    const QString note = noted ? to_qt(reading.note) : detail;
    const QString kept = reading.has_value() && keeps_detail_ ? detail : QString();
    if (text != text_ || note != note_ || kept != detail_) {
        text_ = text;
        note_ = note;
        detail_ = kept;
        trusted_ = reading.has_value();
        setAccessibleDescription((text + " " + (noted ? kept : "") + " " + note).simplified());
        update();
    }
}

void NumericTile::set_ink(Ink ink) {
    if (std::exchange(ink_, ink) != ink) {
        update();
    }
}

void NumericTile::show_limit(const QString& limit, std::optional<Ink> alarm) {
    if (limit != limit_ || alarm != alarm_) {
        limit_ = limit;
        alarm_ = alarm;
        update();
    }
}

void NumericTile::mousePressEvent(QMouseEvent* event) {
    const QStringList lines{objectName() + ": " + accessibleDescription(), limit_, whatsThis()};
    QToolTip::showText(event->globalPosition().toPoint(),
                       "<p style='white-space:pre-wrap'>" + lines.join('\n').toHtmlEscaped(), this);
}

void NumericTile::paintEvent(QPaintEvent* /*event*/) {
    QPainter painter(this);
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setPen(Qt::NoPen);
    painter.setBrush(colour(alarm_.value_or(Ink::Panel)));
    painter.drawRoundedRect(rect(), 5, 5);
    const auto use = [&](Ink ink, const QFont& font) {
        painter.setPen(!alarm_ ? colour(ink)
                               : QColor(*alarm_ == Ink::AlarmHigh ? Qt::white : Qt::black));
        painter.setFont(font);
    };

    const QRect inner = rect().adjusted(6, 3, -6, -3);
    const int small = std::clamp(std::min(height() / 7, width() / 11), 11, 18);
    // The foot holds a reason or a caveat, or else the detail and the limit as far as they fit.
    const auto fits = [&](const QString& text) {
        return QFontMetrics(text_font(small)).horizontalAdvance(text) <= inner.width();
    };
    const QString both = (note_ + "   " + limit_).trimmed();
    const QString foot = note_ink_ != ink_  ? note_
                         : fits(both)       ? both
                         : limit_.isEmpty() ? note_
                                            : limit_;
    if (!foot.contains(detail_) && fits(objectName() + "  " + detail_)) {
        use(ink_, text_font(small));
        painter.drawText(inner, Qt::AlignTop | Qt::AlignRight, detail_);
    }

    use(Ink::Muted, text_font(small - 1));
    const int unit_pixels = painter.fontMetrics().horizontalAdvance(unit_) + 4;
    painter.drawText(inner, Qt::AlignTop | Qt::AlignRight, unit_);
    const int title_pixels = inner.width() - unit_pixels;
    const bool wide =
        QFontMetrics(text_font(small + 1, true)).horizontalAdvance(objectName()) > title_pixels;
    use(ink_, text_font(wide ? 10 : small + 1, true));
    painter.drawText(inner, Qt::AlignTop | Qt::AlignLeft,
                     painter.fontMetrics().elidedText(objectName(), Qt::ElideRight, title_pixels));

    use(foot == limit_ ? Ink::Muted : note_ink_, text_font(fits(foot) ? small : 11));
    const QString words =
        fitted_note(foot, painter.fontMetrics(), inner.width(), height() >= 70 ? 2 : 1);
    const bool two_lines = painter.fontMetrics().horizontalAdvance(words) > inner.width();
    painter.drawText(inner, Qt::AlignBottom | Qt::AlignHCenter | Qt::TextWordWrap, words);

    const QRect room = inner.adjusted(0, small + 2, 0, two_lines ? -28 : -small - 1);
    const QFontMetrics metrics(number_font(100));
    const int by_width =
        100 * room.width() /
        std::max(metrics.horizontalAdvance(widest_), metrics.horizontalAdvance(text_));
    use(trusted_ ? ink_ : Ink::Muted, number_font(std::max(12, std::min(by_width, room.height()))));
    painter.drawText(room, Qt::AlignCenter | Qt::TextDontClip, text_);
}

}  // namespace monro::ui
