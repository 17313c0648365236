//! What counts as zero. Each figure is absolute unless it says otherwise.

/// How far a value may lie outside its bounds: well above the rounding error of a solve with the
/// factors, and well below any violation that a caller cares about.
pub const PRIMAL: f64 = 1e-7;

/// How far a step may push a reduced cost past zero. That room lets the ratio test choose the
/// largest of several nearly tied pivots.
pub const DUAL: f64 = 1e-8;

/// A smaller reduced cost may be left over from such steps, so its sign must not send a variable to
/// its other bound, which for a row can be very far away.
pub const CLEAR_REDUCED_COST: f64 = 100.0 * DUAL;

/// A smaller entry of the tableau is no pivot: dividing by it would magnify rounding errors.
pub const PIVOT: f64 = 1e-7;

/// A pivot that passed the ratio test, and yet is this small when computed again, is only noise.
pub const VANISHED_PIVOT: f64 = PIVOT / 10.0;

/// Relative. If a pivot's row and its column disagree on it by more, the factors have worn out.
pub const PIVOT_DISAGREEMENT: f64 = 1e-6;

/// Relative. Covers the rounding of a quotient that is multiplied by its divisor again.
pub const ROUND_TRIP: f64 = 1e-12;

/// A smaller result in the factors is taken for exact cancellation, which keeps them sparse.
pub const CANCELLED: f64 = 1e-12;

/// A column with no larger entry left during elimination depends on the columns before it.
pub const SINGULAR: f64 = 1e-9;
