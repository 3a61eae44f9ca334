#pragma once

// A seeded generator of cold systems with competing terms, on strips that can be solved exactly.

#include <cmath>
#include <numbers>
#include <string>

#include "absl/strings/str_format.h"
#include "tests/engine/strips.h"

namespace wolff::testing {

struct AwkwardSystem {
  std::string flags;
  SpinStates states;
  StripField field;
};

class AwkwardSystems {
 public:
  static AwkwardSystem Make(uint64_t number) {
    constexpr std::array kKinds = {&AwkwardSystems::Layered,     &AwkwardSystems::FieldInTwoParts,
                                   &AwkwardSystems::Glass,       &AwkwardSystems::FieldTable,
                                   &AwkwardSystems::ManyStates,  &AwkwardSystems::Clock,
                                   &AwkwardSystems::MixedPlanar, &AwkwardSystems::TiltedAxes,
                                   &AwkwardSystems::Triangular};
    return (AwkwardSystems(number).*kKinds[number % kKinds.size()])();
  }

 private:
  explicit AwkwardSystems(uint64_t number) : rng_({number}) {}

  // It has three decimals, so that a flag gives it exactly.
  double Between(double low, double high) {
    return std::round(1000 * std::lerp(low, high, rng_.Unit())) / 1000;
  }
  int Whole(int low, int high) { return low + static_cast<int>(rng_.Below(high - low + 1)); }
  double Signed(double low, double high) {
    const double size = Between(low, high);
    return rng_.Below(2) == 0 ? size : -size;
  }
  static std::string Strip(const std::string& model, int width, int length, double temperature) {
    return absl::StrFormat("--model %s --size %dx%d --boundary periodic,open -T %g", model, width,
                           length, temperature);
  }
  static double Sign(int state) { return 1 - 2 * state; }

  AwkwardSystem Layered() {
    const int width = 2 * Whole(2, 5);
    const int length = Whole(4, 80);
    const double t = Between(0.3, 1.4);
    const double across = Signed(1, 1);
    const double along = Between(-0.6, -0.05);
    const double h = Between(0, 2.5 * -along + (across < 0 ? 2 : 0));
    return {Strip("ising", width, length, t) +
                absl::StrFormat(" --coupling-components %g,%g -H %g", across, along, h),
            SpinStates::Ising(), [=](int, int state) { return h * Sign(state); }};
  }

  AwkwardSystem FieldInTwoParts() {
    const int width = Whole(4, 10);
    const int length = Whole(6, 80);
    const double t = Between(0.5, 1.6);
    const int cut = Whole(length / 3, 2 * length / 3);
    // Near the strength that pays for a wall.
    const double low = Between(0.3, 3) / cut;
    const double high = Between(0.3, 3) / (length - cut);
    return {Strip("ising", width, length, t) +
                absl::StrFormat(" --potential 's*(y<%d?%.17g:-%.17g)'", cut, low, high),
            SpinStates::Ising(),
            [=](int site, int state) { return Sign(state) * (site / width < cut ? low : -high); }};
  }

  AwkwardSystem Glass() {
    const int width = Whole(4, 9);
    const int length = Whole(4, 16);
    const double t = Between(0.15, 0.9);
    const double h = Between(0.02, 0.4);
    const std::string bonds = rng_.Below(2) == 0
                                  ? "--bond-distribution gaussian"
                                  : absl::StrFormat("--negative-bonds %g", Between(0.1, 0.5));
    return {Strip("ising", width, length, t) + absl::StrFormat(" -H %g %s", h, bonds),
            SpinStates::Ising(), [=](int, int state) { return h * Sign(state); }};
  }

  AwkwardSystem FieldTable() {
    const int width = Whole(4, 9);
    const int length = Whole(5, 30);
    std::string flags = Strip("ising", width, length, Between(0.3, 1.2)) + " --site-fields ";
    const double strength = Between(0.6, 2.5);
    std::vector<double> fields;
    for (int site = 0; site < width * length; ++site) {
      absl::StrAppendFormat(&flags, "%s%d:%g", site == 0 ? "" : ",", site,
                            fields.emplace_back(Between(-strength, strength)));
    }
    return {flags, SpinStates::Ising(),
            [=](int site, int state) { return fields[site] * Sign(state); }};
  }

  AwkwardSystem ManyStates() {
    const int q = Whole(6, 40);
    const int width = q <= 9 ? 4 : q <= 20 ? 3 : 2;
    const int length = Whole(4, 24);
    const double t = std::round(1000 * Between(0.45, 1.02) / std::log(1 + std::sqrt(q))) / 1000;
    const int other = Whole(1, q - 1);
    const int cut = Whole(1, length - 1);
    const double a = Between(0.02, 0.5);
    const double b = Between(0.02, 0.5);
    return {
        Strip("potts", width, length, t) +
            absl::StrFormat(" --q %d --potential 'y<%d?%g*(s==0):%g*(s==%d)'", q, cut, a, b, other),
        SpinStates::Potts(q), [=](int site, int state) {
          return site / width < cut ? a * (state == 0) : b * (state == other);
        }};
  }

  // Two harmonics that favour different angles.
  AwkwardSystem OnCircle(const std::string& strip, int points, double strongest) {
    const double j = Signed(1, 1);
    const int k = Whole(2, 3);
    const double a = Between(0.1, strongest);
    const double tilt = Between(0, 3);
    const double b = Between(0, 0.3 * strongest);
    const double h = Between(0, j < 0 ? 2 : 0.05);
    return {
        strip + absl::StrFormat(" -J %g -H %g --potential '%g*cos(%d*theta-%g)+%g*cos(4*theta)'", j,
                                h, a, k, tilt, b),
        SpinStates::Circle(points), [=](int, int state) {
          const double theta = 2 * std::numbers::pi * state / points;
          return h * std::cos(theta) + a * std::cos(k * theta - tilt) + b * std::cos(4 * theta);
        }};
  }

  AwkwardSystem Clock() {
    const int q = Whole(4, 8);
    const int length = Whole(4, 30);
    return OnCircle(Strip(absl::StrFormat("clock --q %d", q), 4, length, Between(0.12, 0.6)), q,
                    0.8);
  }

  AwkwardSystem MixedPlanar() {
    const int length = Whole(4, 14);
    return OnCircle(Strip("xy", 2, length, Between(0.15, 0.5)), 96, 1.5);
  }

  // An easy axis in no special direction, on top of one along the field.
  AwkwardSystem TiltedAxes() {
    const int length = Whole(4, 12);
    const double t = Between(0.2, 0.4);
    const double j = Signed(1, 2);
    const double h = Between(0, j < 0 ? 2 : 0.05);
    const std::array axis = {Between(-1, 1), Between(-1, 1), Between(-1, 1)};
    const double a = Between(0.5, 1.5);
    const double b = Between(-0.5, 1);
    SpinStates states = SpinStates::Sphere(48);
    return {absl::StrFormat("--model heisenberg --size %d --boundary open -T %g -J %g -H %g "
                            "--potential '%g*((%g)*s1+(%g)*s2+(%g)*s3)^2+(%g)*s1^4'",
                            length, t, j, h, a, axis[0], axis[1], axis[2], b),
            states, [=](int, int state) {
              const std::vector<double>& s = states.vectors[state];
              return h * s[0] + b * std::pow(s[0], 4) +
                     a * std::pow(axis[0] * s[0] + axis[1] * s[1] + axis[2] * s[2], 2);
            }};
  }

  AwkwardSystem Triangular() {
    const int width = Whole(4, 10);
    const int length = Whole(4, 30);
    const double t = Between(0.15, 0.7);
    const double h = Between(0.1, 6);
    return {absl::StrFormat("--model ising --lattice triangular --size %dx%d --boundary open -J -1 "
                            "-T %g -H %g",
                            width, length, t, h),
            SpinStates::Ising(), [=](int, int state) { return h * Sign(state); }};
  }

  Rng rng_;
};

}  // namespace wolff::testing
