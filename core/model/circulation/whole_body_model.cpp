#include "core/model/circulation/body_plan.h"
#include "core/model/circulation/given_pressure.h"

#include <Eigen/LU>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>
#include <string>

// The equations of the body in body_plan.h. The state is the pressure of each elastic compartment,
// and then the volume that each has gained.
namespace monro::model {
namespace body {

enum Parameter : std::size_t {
    Heart,
    Pulsatile,
    HeartRate,
    Sympathetic,
    ArteriolarReflex,
    RateGain,
    Autoregulation,
    Standing,
    Infusion,
    Bleeding,
    Water,
    GivenAbp,
    FirstPressure,
    FirstResistance = FirstPressure + kElastic,
    FirstCompliance = FirstResistance + kPaths.size()
};
using Elastic = Eigen::Matrix<double, kElastic, 1>;
using Compliances = Eigen::Matrix<double, kElastic, kElastic>;

/// Places in kPaths, by the two ends.
constexpr auto kPathBetween = [] {
    std::array<std::array<std::size_t, M>, M> found{};
    for (std::size_t i = 0; i < kPaths.size(); ++i) {
        found[static_cast<std::size_t>(kPaths[i].from)][static_cast<std::size_t>(kPaths[i].to)] = i;
    }
    return found;
}();

double logistic(double x, double rate, double max) {
    return max / (1 + (max - 1) * std::exp(-rate * x));
}

// One beat's output over its mean.
double ejection(double beats) {
    constexpr double phase = 0.27882;
    const double mean = std::sin(phase) * 231 / 1024;
    const double x = std::numbers::pi * (beats - std::floor(beats));
    return std::pow(std::sin(x), 11) * std::cos(x - phase) / mean;
}

/// Every pressure, and the net inflow of every elastic compartment, at one moment.
class Balance {
public:
    explicit Balance(const Moment& moment) : p_(moment.parameters) {
        at.head<kElastic>() = Elastic::Map(moment.state.data());
        head();
        trunk();
        const double steady = logistic(above_rest(O), 0.5, 2.5) * std::max(0.0, net[O]);
        const double beating = kOutput * ejection(moment.minutes * p_[HeartRate]);
        heart = p_[GivenAbp] > 0 ? output_to_hold(p_[GivenAbp], at[I], -net[I])
                                 : p_[Heart] * std::lerp(steady, beating, p_[Pulsatile]);
        move(O, I, heart);
        net[T] += p_[Infusion];
        net[X] -= p_[Bleeding];
        net[Y] += p_[Water];
    }

    Eigen::Matrix<double, M + 1, 1> at = Eigen::Matrix<double, M + 1, 1>::Zero();
    Elastic net = Elastic::Zero();
    double heart = 0;
    double cerebral = 0;
    double inflow = 0;
    double absorption = 0;
    /// The conductance of the body's arterioles, over that at rest.
    double arterioles = 1;

private:
    [[nodiscard]] static std::size_t path(Compartment from, Compartment to) {
        return kPathBetween[static_cast<std::size_t>(from)][static_cast<std::size_t>(to)];
    }
    [[nodiscard]] double above_rest(Compartment which) const {
        return at[which] - place(which).rest;
    }
    /// What the path would carry at the resting pressures.
    [[nodiscard]] double resting_flow(Compartment from, Compartment to) const {
        return kPaths[path(from, to)].mean / p_[FirstResistance + path(from, to)];
    }
    [[nodiscard]] double conductance(Compartment from, Compartment to) const {
        return 1 / (kPaths[path(from, to)].resistance() * p_[FirstResistance + path(from, to)]);
    }

    double move(Compartment from, Compartment to, double flow) {
        net[from] -= flow;
        net[to] += flow;
        return flow;
    }
    double pipe(Compartment from, Compartment to, double opening = 1) {
        return move(from, to, opening * conductance(from, to) * (at[from] - at[to]));
    }
    double valve(Compartment from, Compartment to, double opening = 1) {
        return pipe(from, to, at[from] > at[to] ? opening : 0);
    }

    void head() {
        const double to_brain = conductance(C, B);
        const double to_veins = conductance(C, V);
        const double out = to_brain + to_veins;
        const double behind = (to_brain * at[B] + to_veins * at[V]) / out;
        const double passive = (at[A] - behind) / (1 / conductance(A, C) + 1 / out);
        cerebral = std::lerp(passive, resting_flow(A, C) * logistic(above_rest(A), 0.25, 1.00001),
                             p_[Autoregulation]);
        at[C] = behind + cerebral / out;
        const double filtered = move(A, B, to_brain * (at[C] - at[B]));
        move(A, V, cerebral - filtered);

        at[P] = place(P).rest + above_rest(F);
        const double perfusion = std::clamp((at[A] - at[B]) / 55, 0.0, 1.0);
        const double plexus = resting_flow(A, P) * perfusion;
        const double secreted = move(A, F, std::min(plexus, resting_flow(P, F) * perfusion));
        move(A, V, plexus - secreted);
        inflow = pipe(I, A);
        pipe(B, V);
        pipe(F, B);
        pipe(F, T);
        pipe(B, T);
        pipe(V, S);
        absorption = valve(T, S) + valve(T, O);
        valve(S, O);
    }

    void trunk() {
        arterioles = std::lerp(1.0, at[I] / place(I).rest * logistic(cerebral - kAC, 0.02, 1.1),
                               p_[Sympathetic] * p_[ArteriolarReflex]);
        capillaries({I, J, O, Y});
        capillaries({Z, D, X, G});
        pipe(I, Z, 1 + p_[Standing]);
        valve(X, O, 1 / (1 + p_[Standing]));
    }

    // A rigid bed between an artery and a vein, with filtration to a tissue and its lymph.
    void capillaries(const std::array<Compartment, 4>& around) {
        const auto [artery, bed, vein, tissue] = around;
        const double held_at = at[tissue] + kPaths[path(bed, tissue)].oncotic;
        const double in = arterioles * conductance(artery, bed);
        const double out = conductance(bed, vein);
        const double wall = conductance(bed, tissue);
        at[bed] = (in * at[artery] + out * at[vein] + wall * held_at) / (in + out + wall);
        move(artery, vein, out * (at[bed] - at[vein]));
        move(artery, tissue, wall * (at[bed] - held_at));
        move(tissue, O, resting_flow(tissue, O) * logistic(above_rest(tissue), 1, 20));
    }

    std::span<const double> p_;
};

double compliance_of(const Wall& wall, double difference) {
    const double across = std::abs(difference);
    if (wall.curve == Curve::Venous) {
        return wall.size * (6.5333 * std::exp(-0.633431 * std::pow(across, 0.604229)) + 0.106664);
    }
    if (wall.curve == Curve::Arterial) {
        return wall.size * (1.82745 * std::exp(-0.817102 * std::pow(across, 0.869393)) + 0.026666);
    }
    return wall.size;
}

Compliances compliances(const Balance& balance, std::span<const double> parameters) {
    Compliances matrix = Compliances::Zero();
    for (std::size_t index = FirstCompliance; const Wall& wall : kWalls) {
        const double compliance =
            parameters[index++] *
            compliance_of(wall, balance.at[wall.one] - balance.at[wall.other]);
        matrix(wall.one, wall.one) += compliance;
        if (wall.other != M) {
            matrix(wall.other, wall.other) += compliance;
            matrix(wall.one, wall.other) -= compliance;
            matrix(wall.other, wall.one) -= compliance;
        }
    }
    return matrix;
}

Elastic gained_volumes(const Moment& moment) {
    return Elastic::Map(moment.state.subspan(kElastic).data());
}

/// No vessel of the model can collapse, no compartment can run dry, and autoregulation heeds
/// arterial pressure alone.
std::string_view beyond_range(const Balance& balance, const Elastic& gained) {
    const auto& at = balance.at;
    if (at[X] < at[G] || at[O] < at[Y]) {
        return "veins are below the pressure of the tissue around them, and would collapse";
    }
    if (at[I] < at[Y] || at[Z] < at[G]) {
        return "arteries are below the pressure of the tissue around them, and would collapse";
    }
    if (balance.cerebral > 0.1 * kAC && std::max(at[B], at[C]) > at[A]) {
        return "blood flows through the brain against a pressure above that of its arteries";
    }
    if (at.minCoeff() < -40 || at.maxCoeff() > 300) {
        return "a pressure is outside -40 to 300 mmHg";
    }
    if (gained[F] + gained[T] < -kCsfMl) {
        return "more CSF has gone than there was";
    }
    if (balance.arterioles < 0.5 && at[I] > place(I).rest) {
        return "the reflex to a low cerebral flow starves the body, though arterial pressure is "
               "not low";
    }
    return {};
}

// The variables of the first release come first, and name these pressures.
constexpr std::array kFirstShown{I, F, O, A, T, X};
constexpr std::array kFurtherShown{J, Y, Z, D, G, C, P, V, S, B};

class WholeBodyModel final : public Model {
public:
    WholeBodyModel() {
        for (ParameterSpec& spec : specs_) {
            spec.group = "Heart, reflexes and inputs";
        }
        const auto add = [this](std::string_view group, std::string key,
                                std::array<double, 3> values, std::string words) {
            specs_.push_back({texts_.emplace_back(std::move(key)), values[0], values[1], values[2],
                              texts_.emplace_back(std::move(words)), false, group});
        };
        for (const Place& each : std::span(kPlaces).first(kElastic)) {
            add("Starting pressures", fmt::format("p_{}", each.letter), {each.rest, -50, 300},
                fmt::format("{} at time 0, mmHg", each.words));
            specs_.back().at_start = true;
        }
        for (const Path& path : kPaths) {
            add("Resistances",
                fmt::format("r_{}{}", place(path.from).letter, place(path.to).letter),
                {1, 0.01, 1e6},
                fmt::format("factor, {} to {}: on the resistance {}", place(path.from).words,
                            place(path.to).words,
                            path.regulated.empty()
                                ? fmt::format("of {:.3g} mmHg min/mL", path.resistance())
                                : fmt::format("that divides its {} of {:.3g} mL/min",
                                              path.regulated, path.mean)));
        }
        for (const Wall& wall : kWalls) {
            const Place& one = place(wall.one);
            const Place& other = place(wall.other);
            add("Compliances", fmt::format("c_{}{}", one.letter, other.letter), {1, 0.01, 100},
                fmt::format("factor, {} and {}: on the compliance of {:.3g} mL/mmHg{}", one.words,
                            other.words, compliance_of(wall, one.rest - other.rest),
                            wall.curve == Curve::Linear ? "" : " at rest"));
        }
    }

    [[nodiscard]] std::string_view name() const override { return "whole-body"; }
    [[nodiscard]] std::vector<ParameterSpec> parameters() const override { return specs_; }

    [[nodiscard]] std::vector<std::string_view> variables() const override {
        std::vector<std::string_view> names;
        const auto pressure = [](Compartment which) { return place(which).pressure; };
        std::ranges::transform(kFirstShown, std::back_inserter(names), pressure);
        names.insert(names.end(), {"cardiac_output", "cerebral_flow", "absorption", "volume_change",
                                   "cerebral_inflow", "csf_volume"});
        std::ranges::transform(kFurtherShown, std::back_inserter(names), pressure);
        std::ranges::transform(std::span(kPlaces).first(kElastic), std::back_inserter(names),
                               &Place::volume);
        names.emplace_back("in_range");
        return names;
    }

    [[nodiscard]] std::vector<double> start(std::span<const double> p) const override {
        std::vector<double> state(std::size_t{2} * kElastic);
        std::ranges::copy(p.subspan(FirstPressure, kElastic), state.begin());
        return state;
    }

    [[nodiscard]] std::size_t tallies() const override { return kElastic; }

    void rates(const Moment& moment, std::span<double> per_minute) const override {
        Balance balance(moment);
        Compliances matrix = compliances(balance, moment.parameters);
        // As arterial pressure falls, the central vessels tighten and the heart speeds up.
        const double tone = moment.parameters[Sympathetic];
        const double quickening = tone * moment.parameters[RateGain] * balance.heart;
        matrix(Y, I) -= (24 + 8) * tone;
        matrix(O, I) += 24 * tone - quickening;
        matrix(I, I) += 8 * tone + quickening;
        const Elastic slopes = matrix.partialPivLu().solve(balance.net);
        balance.net[I] -= quickening * slopes[I];
        balance.net[O] += quickening * slopes[I];
        Elastic::Map(per_minute.data()) = slopes;
        Elastic::Map(per_minute.subspan(kElastic).data()) = balance.net;
    }

    [[nodiscard]] std::vector<double> observe(const Moment& moment) const override {
        const Balance balance(moment);
        const Elastic gained = gained_volumes(moment);
        std::vector<double> values;
        const auto pressure = [&](Compartment which) { return balance.at[which]; };
        std::ranges::transform(kFirstShown, std::back_inserter(values), pressure);
        values.insert(values.end(), {balance.heart, balance.cerebral, balance.absorption,
                                     gained.sum(), balance.inflow, gained[F] + gained[T]});
        std::ranges::transform(kFurtherShown, std::back_inserter(values), pressure);
        values.insert(values.end(), gained.begin(), gained.end());
        values.push_back(beyond_range(balance, gained).empty() ? 1 : 0);
        return values;
    }

    [[nodiscard]] double pulse_rate(std::span<const double> p) const override {
        return p[Pulsatile] > 0 ? p[HeartRate] : 0;
    }

    [[nodiscard]] std::string_view out_of_range(const Moment& moment) const override {
        return beyond_range(Balance(moment), gained_volumes(moment));
    }

    [[nodiscard]] std::string_view caveat(std::span<const double> p) const override {
        return p[Standing] > 0 ? "standing has no hydrostatics here, so ICP does not fall as it "
                                 "does in people; the csf model has them"
                               : "";
    }

private:
    /// What the specs' words point into.
    std::deque<std::string> texts_;
    std::vector<ParameterSpec> specs_{
        {"heart", 1, 0, 2, "strength of the heart; 0 is arrest"},
        {"pulsatile", 0, 0, 1, "0 a steady heart, 1 single beats of a fixed mean output"},
        {"heart_rate", 76, 20, 250, "beats/min"},
        {"sympathetic", 1, 0, 1, "all sympathetic terms: 1 on, 0 off"},
        {"arteriolar_reflex", 1, 0, 1, "its part on the arterioles: 1 on, 0 off"},
        {"rate_gain", 0, 0, 1, "rise of output as arterial pressure falls, min/mmHg"},
        {"autoregulation", 1, 0, 1, "of cerebral flow: 1 on, 0 off"},
        {"standing", 0, 0, 1, "0 lying, 1 standing, with no hydrostatics for ICP"},
        {"infusion", 0, -20, 20, "into the spinal CSF, mL/min"},
        {"bleeding", 0, 0, 2000, "from the lower veins, mL/min"},
        {"water", 0, -200, 200, "intake less urine, mL/min"},
        kGivenPressure};
};

}  // namespace body

const Model& whole_body_model() {
    static const body::WholeBodyModel model;
    return model;
}

}  // namespace monro::model
