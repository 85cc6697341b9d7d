#include "core/model/circulation/given_pressure.h"

#include <Eigen/LU>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

// The 16-compartment body of Lakin and Stevens (US patent 7,794,230; J Math Biol 46:347), with the
// source's letters. Central: I arteries, J capillaries, O veins, Y tissue. Lower body: Z, D, X, G
// likewise. Head: A arteries, C capillaries, P choroid plexus, V veins, S sinus, F ventricles,
// T other CSF, B brain.
namespace monro::model {
namespace body {

// J, D and C are rigid and P follows F, so they are not states.
enum Compartment : int { I, Z, A, O, X, V, S, Y, G, F, T, B, Compartments };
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
    GivenAbp
};
// The state after the pressures: the net inflow of F and T since the start.
constexpr std::size_t kCsfVolume = Compartments;
using Pressures = Eigen::Matrix<double, Compartments, 1>;
using Compliances = Eigen::Matrix<double, Compartments, Compartments>;

constexpr std::array<double, Compartments> kRest{96, 90, 80, 2, 10, 9, 6.3, -6, -6, 10, 9, 9.5};
constexpr double kRestCapillary = 20;

// Mean flows, mL/min, named from and to.
constexpr double kOutput = 6900;
constexpr double kIA = 0.15 * kOutput;
constexpr double kIZ = 0.25 * kOutput;
constexpr double kIJ = 0.60 * kOutput;
constexpr double kAP = kIA / 251;
constexpr double kAC = kIA - kAP;
constexpr double kPF = 0.245;
constexpr double kCB = 0.106;
constexpr double kBV = 0.001;
constexpr double kFB = 0.044;
constexpr double kTS = 0.28;
constexpr double kTO = 0.07;
constexpr double kJY = 1.804;
constexpr double kDG = 0.196;
constexpr double kVS = kIA - kPF - kCB + kBV;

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

/// The net inflow of every compartment at one moment.
class Balance {
public:
    explicit Balance(const Moment& moment) : p_(moment.parameters), at_(moment.state.data()) {
        head();
        trunk();
        const double steady = logistic(at_[O] - kRest[O], 0.5, 2.5) * std::max(0.0, net[O]);
        const double beating = kOutput * ejection(moment.minutes * p_[HeartRate]);
        heart = p_[GivenAbp] > 0 ? output_to_hold(p_[GivenAbp], at_[I], -net[I])
                                 : p_[Heart] * std::lerp(steady, beating, p_[Pulsatile]);
        move(O, I, heart);
        net[T] += p_[Infusion];
        net[X] -= p_[Bleeding];
        net[Y] += p_[Water];
    }

    Pressures net = Pressures::Zero();
    double heart = 0;
    double cerebral = 0;
    double inflow = 0;
    double absorption = 0;

private:
    void move(Compartment from, Compartment to, double flow) {
        net[from] -= flow;
        net[to] += flow;
    }
    double pipe(Compartment from, Compartment to, double mean) {
        const double flow = mean * (at_[from] - at_[to]) / (kRest[from] - kRest[to]);
        move(from, to, flow);
        return flow;
    }
    double valve(Compartment from, Compartment to, double mean) {
        const double flow = mean * std::max(0.0, at_[from] - at_[to]) / (kRest[from] - kRest[to]);
        move(from, to, flow);
        return flow;
    }

    void head() {
        const double to_brain = kCB / (kRestCapillary - kRest[B]);
        const double to_veins = (kAC - kCB) / (kRestCapillary - kRest[V]);
        const double out = to_brain + to_veins;
        const double behind = (to_brain * at_[B] + to_veins * at_[V]) / out;
        const double passive = (at_[A] - behind) / ((kRest[A] - kRestCapillary) / kAC + 1 / out);
        cerebral = std::lerp(passive, kAC * logistic(at_[A] - kRest[A], 0.25, 1.00001),
                             p_[Autoregulation]);
        const double filtered = to_brain * (behind + cerebral / out - at_[B]);
        move(A, B, filtered);
        move(A, V, cerebral - filtered);

        const double perfusion = std::clamp((at_[A] - at_[B]) / 55, 0.0, 1.0);
        move(A, F, kPF * perfusion);
        move(A, V, (kAP - kPF) * perfusion);
        inflow = pipe(I, A, kIA);
        pipe(B, V, kBV);
        pipe(F, B, kFB);
        pipe(F, T, kPF - kFB);
        pipe(B, T, kCB + kFB - kBV);
        pipe(V, S, kVS);
        absorption = valve(T, S, kTS) + valve(T, O, kTO);
        valve(S, O, kVS + kTS);
    }

    void trunk() {
        const double arterioles =
            std::lerp(1.0, at_[I] / kRest[I] * logistic(cerebral - kAC, 0.02, 1.1),
                      p_[Sympathetic] * p_[ArteriolarReflex]);
        capillaries({I, O, Y}, kIJ, kJY, 0.8, arterioles);
        capillaries({Z, X, G}, kIZ, kDG, 0.9, arterioles);
        pipe(I, Z, kIZ * (1 + p_[Standing]));
        valve(X, O, (kIZ - kDG) / (1 + p_[Standing]));
    }

    // A rigid bed between an artery and a vein, with filtration to a tissue and its lymph.
    void capillaries(const std::array<Compartment, 3>& around, double mean, double mean_filtration,
                     double reflection, double arterioles) {
        const auto [artery, vein, tissue] = around;
        const double oncotic = 20 * reflection;
        const double in = arterioles * mean / (kRest[artery] - kRestCapillary);
        const double out = (mean - mean_filtration) / (kRestCapillary - kRest[vein]);
        const double wall = mean_filtration / (kRestCapillary - kRest[tissue] - oncotic);
        const double pressure =
            (in * at_[artery] + out * at_[vein] + wall * (at_[tissue] + oncotic)) /
            (in + out + wall);
        move(artery, vein, out * (pressure - at_[vein]));
        move(artery, tissue, wall * (pressure - at_[tissue] - oncotic));
        move(tissue, O, mean_filtration * logistic(at_[tissue] - kRest[tissue], 1, 20));
    }

    std::span<const double> p_;
    const double* at_;
};

double venous_compliance(double difference) {
    return 6.5333 * std::exp(-0.633431 * std::pow(std::abs(difference), 0.604229)) + 0.106664;
}

double arterial_compliance(double difference) {
    return 1.82745 * std::exp(-0.817102 * std::pow(std::abs(difference), 0.869393)) + 0.026666;
}

// Between neighbours in mL/mmHg, from their totals less the shares of the spinal CSF at rest.
constexpr double kIY = 1.533 - 0.00571427;
constexpr double kYO = 49.07 - 0.200936;
constexpr double kZG = 0.575;
constexpr double kGX = 37.03;
constexpr double kYAmbient = 457.4 - kIY - kYO;
constexpr double kGAmbient = 337.1 - kZG - kGX;

Compliances compliances(std::span<const double> state) {
    const double* at = state.data();
    Compliances matrix = Compliances::Zero();
    const auto join = [&](Compartment one, Compartment other, double compliance) {
        matrix(one, one) += compliance;
        matrix(other, other) += compliance;
        matrix(one, other) -= compliance;
        matrix(other, one) -= compliance;
    };
    const auto venous = [&](Compartment one, Compartment other, double share) {
        join(one, other, share * venous_compliance(at[one] - at[other]));
    };
    const auto arterial = [&](Compartment one, Compartment other, double share) {
        join(one, other, share * arterial_compliance(at[one] - at[other]));
    };
    constexpr double ventricular = 23.0 / 140;
    constexpr double spinal = 30.0 / 140;
    constexpr double subarachnoid = 87.0 / 140;
    venous(F, V, 0.95 * ventricular);
    venous(B, V, 0.95 * ventricular);
    venous(F, B, 0.05 * ventricular);
    venous(T, S, 0.95 * subarachnoid);
    venous(B, T, 0.05 * subarachnoid);
    venous(T, O, spinal);
    arterial(A, F, 1 - spinal);
    arterial(A, B, 1 - spinal);
    arterial(I, T, spinal);
    join(I, Y, kIY);
    join(Y, O, kYO);
    join(Z, G, kZG);
    join(G, X, kGX);
    matrix(Y, Y) += kYAmbient;
    matrix(G, G) += kGAmbient;
    return matrix;
}

class WholeBodyModel final : public Model {
public:
    [[nodiscard]] std::string_view name() const override { return "whole-body"; }

    [[nodiscard]] std::vector<ParameterSpec> parameters() const override {
        return {{"heart", 1, 0, 2, "strength of the heart; 0 is arrest"},
                {"pulsatile", 0, 0, 1, "0 a steady heart, 1 single beats of a fixed mean output"},
                {"heart_rate", 76, 20, 250, "beats/min"},
                {"sympathetic", 1, 0, 1, "all sympathetic terms: 1 on, 0 off"},
                {"arteriolar_reflex", 1, 0, 1, "its part on the arterioles: 1 on, 0 off"},
                {"rate_gain", 0, 0, 1, "rise of output as arterial pressure falls, min/mmHg"},
                {"autoregulation", 1, 0, 1, "of cerebral flow: 1 on, 0 off"},
                {"standing", 0, 0, 1, "0 lying, 1 standing"},
                {"infusion", 0, -20, 20, "into the spinal CSF, mL/min"},
                {"bleeding", 0, 0, 2000, "from the lower veins, mL/min"},
                {"water", 0, -200, 200, "intake less urine, mL/min"},
                kGivenPressure};
    }

    [[nodiscard]] std::vector<std::string_view> variables() const override {
        return {"abp",
                "icp",
                "cvp",
                "cerebral_arterial",
                "spinal_csf",
                "lower_venous",
                "cardiac_output",
                "cerebral_flow",
                "absorption",
                "volume_change",
                "cerebral_inflow",
                "csf_volume"};
    }

    [[nodiscard]] std::vector<double> start(std::span<const double> /*p*/) const override {
        std::vector<double> state(kCsfVolume + 1);
        std::ranges::copy(kRest, state.begin());
        return state;
    }

    void rates(const Moment& moment, std::span<double> per_minute) const override {
        const Balance balance(moment);
        Compliances matrix = compliances(moment.state);
        // As arterial pressure falls, the central vessels tighten and the heart speeds up.
        const double tone = moment.parameters[Sympathetic];
        const double quickening = tone * moment.parameters[RateGain] * balance.heart;
        matrix(Y, I) -= (24 + 8) * tone;
        matrix(O, I) += 24 * tone - quickening;
        matrix(I, I) += 8 * tone + quickening;
        const Pressures slopes = matrix.partialPivLu().solve(balance.net);
        std::copy_n(slopes.data(), Compartments, per_minute.begin());
        per_minute[kCsfVolume] = balance.net[F] + balance.net[T];
    }

    [[nodiscard]] std::vector<double> observe(const Moment& moment) const override {
        const Balance balance(moment);
        const double* at = moment.state.data();
        return {at[I],
                at[F],
                at[O],
                at[A],
                at[T],
                at[X],
                balance.heart,
                balance.cerebral,
                balance.absorption,
                kYAmbient * (at[Y] - kRest[Y]) + kGAmbient * (at[G] - kRest[G]),
                balance.inflow,
                at[kCsfVolume]};
    }

    [[nodiscard]] double pulse_rate(std::span<const double> p) const override {
        return p[Pulsatile] > 0 ? p[HeartRate] : 0;
    }
};

}  // namespace body

const Model& whole_body_model() {
    static const body::WholeBodyModel model;
    return model;
}

}  // namespace monro::model
