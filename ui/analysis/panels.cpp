#include "ui/analysis/panels.h"

namespace monro::ui {

std::vector<NamedPanel> make_analysis_panels(const RememberSetting& /*remember*/) {
    return {};
}

}  // namespace monro::ui
