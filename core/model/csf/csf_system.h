#pragma once

// The CSF system of Gehlen, Kurtcuoglu and Schmid Daners, "Patient Specific Hardware-in-the-Loop
// Testing of Cerebrospinal Fluid Shunt Systems". Units: mmHg, mL, minutes, degrees.
namespace monro::model {

/// Volumes of the ventricles and the brain, or their rates of change.
struct CsfVolumes {
    double fluid = 0;
    double brain = 0;
};

/// Pressures here are transmural: above the venous pressure.
struct CsfSystem {
    /// The brain's share of the compliance, and of the arterial pulse.
    static constexpr double kBrainShare = 0.35;
    static constexpr double kFluidShare = 1 - kBrainShare;

    double formation = 0.35;
    double rout = 8.57;
    double elastance = 0.1;
    double p0 = 7;

    /// The pressure at which absorption equals formation.
    [[nodiscard]] double resting_pressure() const { return formation * rout; }
    /// The volumes when both compartments are at this pressure.
    [[nodiscard]] CsfVolumes volumes_at(double pressure) const;
    [[nodiscard]] double fluid_pressure(const CsfVolumes& volumes) const;
    [[nodiscard]] double absorption(double pressure) const;
    /// `inflow` enters the ventricles; `pulse` is the arterial inflow less its mean.
    [[nodiscard]] CsfVolumes rates(const CsfVolumes& volumes, double inflow, double pulse) const;
};

/// The venous pressure of a healthy adult lying flat.
inline constexpr double kLyingVenousPressure = 7;
inline constexpr double kLyingPeritonealPressure = 1.8;
inline constexpr double kSittingPeritonealPressure = 16.7;

/// At the head: it falls with the column of blood until the jugular veins collapse.
[[nodiscard]] double venous_pressure(double lying_pressure, double trunk_deg, double head_deg);
/// The column of CSF in a catheter from the ventricles to the peritoneum.
[[nodiscard]] double shunt_column(double trunk_deg, double head_deg);
[[nodiscard]] double sin_degrees(double degrees);

}  // namespace monro::model
