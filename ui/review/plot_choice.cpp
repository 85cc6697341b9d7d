#include "ui/review/plot_choice.h"

#include "core/signal/error.h"
#include "core/store/session_editor.h"
#include "ui/common/qt_text.h"

#include <QCryptographicHash>
#include <QJsonArray>
#include <QJsonDocument>
#include <QJsonObject>
#include <QSettings>

namespace monro::ui {
namespace {

/// It names no patient. A recording is known by its start, so it may be renamed once it is closed.
QString plot_choice_key(const std::filesystem::path& session, const RecordingInfo& info) {
    std::error_code ignored;
    const std::string known_by = info.origin != Origin::File && info.start_unix_us
                                     ? std::to_string(*info.start_unix_us) + info.title
                                     : std::filesystem::weakly_canonical(session, ignored).string();
    return "review_plots/" +
           QCryptographicHash::hash(QByteArray::fromStdString(known_by), QCryptographicHash::Sha256)
               .toHex()
               .left(24);
}

}  // namespace

PlotChoice kept_plot_choice(const store::SessionView& view) {
    const QVariant own = QSettings().value(plot_choice_key(view.path(), view.info()));
    const QJsonObject kept =
        QJsonDocument::fromJson(
            (own.isValid() ? own.toString() : to_qt(view.kept_plots())).toUtf8())
            .object();
    PlotChoice choice;
    for (const QJsonValue name : kept["signals"].toArray()) {
        choice.names.push_back(name.toString().toStdString());
    }
    const QJsonObject axes = kept["axes"].toObject();
    for (const QString& name : axes.keys()) {
        const AxisRange range{axes[name][0].toDouble(kNoValue), axes[name][1].toDouble(kNoValue)};
        if (range.low < range.high && std::isfinite(range.high - range.low)) {
            choice.axes[name.toStdString()] = range;
        }
    }
    return choice;
}

void keep_plot_choice(const std::filesystem::path& session, const RecordingInfo& info,
                      const PlotChoice& choice) {
    QJsonArray names;
    for (const std::string& name : choice.names) {
        names.append(to_qt(name));
    }
    QJsonObject axes;
    for (const auto& [name, range] : choice.axes) {
        axes[to_qt(name)] = QJsonArray{range.low, range.high};
    }
    const std::string text = QJsonDocument(QJsonObject{{"signals", names}, {"axes", axes}})
                                 .toJson(QJsonDocument::Compact)
                                 .toStdString();
    try {
        std::error_code unknown;
        const auto written = std::filesystem::last_write_time(session, unknown);
        {
            store::SessionEditor editor(session);
            editor.keep_plots(text);
            editor.commit();
        }
        // Lists and batches go by that time, and no result has changed.
        if (!unknown) {
            std::filesystem::last_write_time(session, written, unknown);
        }
        QSettings().remove(plot_choice_key(session, info));
    } catch (const Error&) {
        QSettings().setValue(plot_choice_key(session, info), to_qt(text));
    }
}

}  // namespace monro::ui
