#include "ui/analysis/kept_model.h"

#include "core/signal/error.h"
#include "ui/common/qt_text.h"

#include <QSettings>

namespace monro::ui {
namespace {

constexpr const char* kPpgModelKey = "ppg_model";

}  // namespace

std::optional<dsp::NicpModel> kept_ppg_model() {
    try {
        return dsp::NicpModel::from_json(QSettings().value(kPpgModelKey).toString().toStdString());
    } catch (const Error&) {
        return std::nullopt;
    }
}

void keep_ppg_model(const std::string& json) {
    QSettings().setValue(kPpgModelKey, to_qt(json));
}

}  // namespace monro::ui
