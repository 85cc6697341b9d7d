#include "ui/shell/unfinished.h"

#include "core/store/session_writer.h"
#include "ui/common/qt_text.h"

#include <QSettings>

namespace monro::ui {
namespace {

constexpr const char* kUnfinishedKey = "unfinished";
// Several windows may record at once, each of one bed.
constexpr qsizetype kMostUnfinished = 16;

QString absolute_text(const std::filesystem::path& path) {
    return to_qt(std::filesystem::absolute(path).string());
}

/// Its file, if it has one, is named whole, since the next start may be from another folder.
QString lasting_source(const std::string& source) {
    const std::size_t file_at = source.find(':') + 1;
    std::error_code absent;
    return std::filesystem::is_regular_file(source.substr(file_at), absent)
               ? to_qt(source.substr(0, file_at)) + absolute_text(source.substr(file_at))
               : to_qt(source);
}

QVariantList unfinished_but(const std::filesystem::path& session) {
    QVariantList entries = QSettings().value(kUnfinishedKey).toList();
    entries.removeIf([&](const QVariant& entry) {
        return entry.toMap().value("session") == absolute_text(session);
    });
    return entries;
}

void store_unfinished(const QVariantList& entries) {
    QSettings settings;
    settings.setValue(kUnfinishedKey, entries.mid(0, kMostUnfinished));
    settings.sync();
}

}  // namespace

void note_recording(const MonitorRequest& request) {
    QVariantMap roles;
    for (const auto& [name, role] : request.reading.roles) {
        roles[to_qt(name)] = to_qt(role_name(role));
    }
    QVariantList entries = unfinished_but(request.session);
    entries.push_front(QVariantMap{{"session", absolute_text(request.session)},
                                   {"source", lasting_source(request.source)},
                                   {"speed", request.speed},
                                   {"rate", request.reading.rate_hz},
                                   {"roles", roles}});
    store_unfinished(entries);
}

void forget_recording(const std::filesystem::path& session) {
    store_unfinished(unfinished_but(session));
}

std::optional<MonitorRequest> interrupted_recording() {
    for (const QVariant& each : QSettings().value(kUnfinishedKey).toList()) {
        const QVariantMap entry = each.toMap();
        MonitorRequest request{.source = entry["source"].toString().toStdString(),
                               .speed = entry["speed"].toDouble(),
                               .reading = {.rate_hz = entry["rate"].toDouble()},
                               .session = to_path(entry["session"].toString()),
                               .resume = true};
        const QVariantMap roles = entry["roles"].toMap();
        for (auto role = roles.begin(); role != roles.end(); ++role) {
            request.reading.roles.emplace_back(
                role.key().toStdString(),
                parse_role(role->toString().toStdString()).value_or(Role::None));
        }
        if (store::was_interrupted(request.session)) {
            return request;
        }
    }
    return std::nullopt;
}

}  // namespace monro::ui
