#pragma once

/// The code's units, G = c = M_sun = 1, in others.
namespace tartini::units {

inline constexpr double seconds = 4.925490947e-6;  ///< G M_sun / c^3
inline constexpr double light_speed_cgs = 2.99792458e10;
inline constexpr double newton_cgs = 6.67430e-8;
inline constexpr double centimetres = seconds * light_speed_cgs;
inline constexpr double kilometres = centimetres / 1e5;
inline constexpr double grams_per_cm3 = 1 / (newton_cgs * seconds * seconds);
inline constexpr double grams = grams_per_cm3 * centimetres * centimetres * centimetres;
inline constexpr double dyn_per_cm2 = grams_per_cm3 * light_speed_cgs * light_speed_cgs;
inline constexpr double mev_per_fm3 = dyn_per_cm2 / 1.602176634e33;

}  // namespace tartini::units
