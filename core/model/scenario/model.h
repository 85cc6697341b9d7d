#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace monro::model {

struct ParameterSpec {
    std::string_view name;
    double standard = 0;
    double min = 0;
    double max = 0;
    /// With the unit.
    std::string_view meaning;
    /// It is read at time 0 only, so an event may not set it.
    bool at_start = false;
    /// For a model with many: the heading that it is listed under.
    std::string_view group;
};

/// A model at one moment. The parameters follow Model::parameters().
struct Moment {
    double minutes = 0;
    std::span<const double> parameters;
    std::span<const double> state;
};

/// A patient as differential equations, in mmHg, mL and minutes. It holds no state of its own.
class Model {
public:
    virtual ~Model() = default;
    [[nodiscard]] virtual std::string_view name() const = 0;
    [[nodiscard]] virtual std::vector<ParameterSpec> parameters() const = 0;
    [[nodiscard]] virtual std::vector<std::string_view> variables() const = 0;
    [[nodiscard]] virtual std::vector<double> start(std::span<const double> parameters) const = 0;
    virtual void rates(const Moment& moment, std::span<double> per_minute) const = 0;
    /// The values of variables().
    [[nodiscard]] virtual std::vector<double> observe(const Moment& moment) const = 0;
    /// Why the model has come to its own end; empty while it goes on.
    [[nodiscard]] virtual std::string_view ending(const Moment& /*moment*/) const { return {}; }
    /// The heart rate where the equations hold single beats, else 0.
    [[nodiscard]] virtual double pulse_rate(std::span<const double> /*parameters*/) const {
        return 0;
    }
    /// How many of the last states only keep count, so that no rate depends on them.
    [[nodiscard]] virtual std::size_t tallies() const { return 0; }
    /// Why the equations no longer describe a body; empty while they do. The run goes on.
    [[nodiscard]] virtual std::string_view out_of_range(const Moment& /*moment*/) const {
        return {};
    }
    /// What the model leaves out that matters with these parameters; empty if nothing.
    [[nodiscard]] virtual std::string_view caveat(std::span<const double> /*parameters*/) const {
        return {};
    }

    /// A position in parameters(). Throws Error for an unknown name.
    [[nodiscard]] std::size_t parameter(std::string_view wanted) const;
    /// A position in variables().
    [[nodiscard]] std::optional<std::size_t> find_variable(std::string_view wanted) const;
};

[[nodiscard]] const Model& csf_model();
[[nodiscard]] const Model& circulation_model();
[[nodiscard]] const Model& whole_body_model();
/// Throws Error for an unknown name.
[[nodiscard]] const Model& model_named(std::string_view name);

struct VariableText {
    std::string_view label;
    std::string_view unit;
};

/// How a variable of any model is shown.
[[nodiscard]] VariableText describe_variable(std::string_view name);

}  // namespace monro::model
