#include "core/model/scenario/model.h"

#include "core/signal/error.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace monro::model {

std::size_t Model::parameter(std::string_view wanted) const {
    const std::vector<ParameterSpec> specs = parameters();
    const auto spec = std::ranges::find(specs, wanted, &ParameterSpec::name);
    if (spec == specs.end()) {
        throw Error(fmt::format("the {} model has no parameter '{}'", name(), wanted));
    }
    return static_cast<std::size_t>(spec - specs.begin());
}

std::optional<std::size_t> Model::find_variable(std::string_view wanted) const {
    const std::vector<std::string_view> names = variables();
    const auto found = std::ranges::find(names, wanted);
    if (found == names.end()) {
        return std::nullopt;
    }
    return static_cast<std::size_t>(found - names.begin());
}

const Model& model_named(std::string_view name) {
    for (const Model* model : {&csf_model(), &circulation_model(), &whole_body_model()}) {
        if (model->name() == name) {
            return *model;
        }
    }
    throw Error(fmt::format("'model' is '{}', but must be csf, circulation or whole-body", name));
}

VariableText describe_variable(std::string_view name) {
    static const std::map<std::string_view, VariableText> texts{
        {"abp", {"ABP", "mmHg"}},
        {"absorption", {"CSF absorption", "mL/min"}},
        {"blood_volume", {"Blood volume", "mL"}},
        {"cardiac_output", {"Cardiac output", "mL/min"}},
        {"cerebral_arterial", {"Cerebral arteries", "mmHg"}},
        {"cerebral_flow", {"Cerebral flow", "mL/min"}},
        {"cerebral_inflow", {"Cerebral inflow", "mL/min"}},
        {"csf_volume", {"Change of CSF volume", "mL"}},
        {"cvp", {"Central veins", "mmHg"}},
        {"head_deg", {"Head angle", "degrees"}},
        {"icp", {"ICP", "mmHg"}},
        {"icp_difference", {"ICP less healthy", "mmHg"}},
        {"icp_healthy", {"Healthy ICP", "mmHg"}},
        {"loss_percent", {"Blood lost", "%"}},
        {"lower_venous", {"Lower veins", "mmHg"}},
        {"net_inflow", {"Integrated inflow", "mL"}},
        {"peritoneal", {"Peritoneal pressure", "mmHg"}},
        {"shunt_flow", {"Shunt flow", "mL/min"}},
        {"spinal_csf", {"Spinal CSF", "mmHg"}},
        {"trunk_deg", {"Trunk angle", "degrees"}},
        {"venous", {"Venous pressure", "mmHg"}},
        {"volume", {"Stored volume", "mL"}},
        {"volume_change", {"Change of body volume", "mL"}}};
    const auto found = texts.find(name);
    return found == texts.end() ? VariableText{name, {}} : found->second;
}

}  // namespace monro::model
