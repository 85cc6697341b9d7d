#include "ui/bedside/mark_strip.h"

#include "ui/common/theme.h"

#include <QPainter>
#include <qwt_scale_map.h>

#include <algorithm>

namespace monro::ui {
namespace {

constexpr double kWidestGroupPixels = 190;
constexpr double kBetweenLabelsPixels = 8;
constexpr double kEdgePixels = 4;

QString group_label(std::span<const Mark> group,
                    const std::function<double(const QString&)>& width_of) {
    QStringList names;
    for (const Mark& mark : group) {
        if (!names.contains(mark.label)) {
            names.push_back(mark.label);
        }
    }
    for (QString& name : names) {
        const auto count = std::ranges::count(group, name, &Mark::label);
        name += count > 1 ? QString(" ×%1").arg(count) : "";
    }
    const QString all = names.join(" + ");
    return group.size() == 1 || width_of(all) <= kWidestGroupPixels
               ? all
               : QString("%1 events").arg(group.size());
}

}  // namespace

std::vector<Mark> group_marks(std::span<const Mark> placed, double right,
                              const std::function<double(const QString&)>& width_of) {
    std::vector<Mark> labels;
    // Where each label's marks begin.
    std::vector<std::size_t> firsts;
    for (std::size_t next = 0; next < placed.size(); ++next) {
        std::size_t first = next;
        Mark label;
        for (;;) {
            label.label = group_label(placed.subspan(first, next + 1 - first), width_of);
            label.at = std::min(placed[first].at, right - width_of(label.label));
            if (labels.empty() ||
                labels.back().at + width_of(labels.back().label) + kBetweenLabelsPixels <=
                    label.at) {
                break;
            }
            first = firsts.back();
            firsts.pop_back();
            labels.pop_back();
        }
        labels.push_back(label);
        firsts.push_back(first);
    }
    return labels;
}

void MarkStrip::draw(QPainter* painter, const QwtScaleMap& x_map, const QwtScaleMap& /*y_map*/,
                     const QRectF& canvas) const {
    painter->setFont(text_font(12));
    painter->setPen(colour(Ink::Text));
    const QFontMetricsF metrics(painter->font());
    std::vector<Mark> placed;
    for (const Mark& mark : marks_) {
        const double x = x_map.transform(mark.at);
        painter->drawLine(QLineF(x, canvas.top(), x, canvas.top() + 5));
        // What follows a colon explains, and a touch shows it.
        const bool whole = metrics.horizontalAdvance(mark.label) <= kWidestGroupPixels ||
                           !mark.label.contains(": ");
        placed.push_back(
            {std::max(x, canvas.left() + kEdgePixels),
             metrics.elidedText(whole ? mark.label : mark.label.section(": ", 0, 0) + "…",
                                Qt::ElideRight, kWidestGroupPixels)});
    }
    for (const Mark& label :
         group_marks(placed, canvas.right() - kEdgePixels,
                     [&](const QString& text) { return metrics.horizontalAdvance(text); })) {
        painter->drawText(QPointF(label.at, canvas.bottom() - 4), label.label);
    }
}

}  // namespace monro::ui
