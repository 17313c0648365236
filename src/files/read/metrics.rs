//! Distances between points, as TSPLIB defines them.

use super::numbers::MAX_MAGNITUDE;
use super::{Reading, fault};
use crate::graph::ArcValues;

/// A table of distances is quicker to read, but for this many points it takes 128 MB.
const MAX_TABULATED_POINTS: usize = 4_000;

pub type Point = [f64; 3];
pub type Metric = fn(Point, Point) -> f64;

/// In kilometres. TSPLIB fixes the first, and the second is the Earth's mean radius.
const TSPLIB_RADIUS: f64 = 6378.388;
const MEAN_RADIUS: f64 = 6371.0088;

/// What an `EDGE_WEIGHT_TYPE` stands for.
pub struct WeightType {
    pub metric: Metric,
    pub coordinates: usize,
}

fn nearest(value: f64) -> f64 {
    (value + 0.5).floor()
}

fn apart(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|axis| (a[axis] - b[axis]).abs())
}

/// TSPLIB's own formula. `hypot` rounds a few halves the other way.
fn squared(a: Point, b: Point) -> f64 {
    apart(a, b).iter().map(|side| side * side).sum()
}

pub fn euclidean(a: Point, b: Point) -> f64 {
    squared(a, b).sqrt()
}

/// Degrees and minutes, written as `DDD.MM`.
pub fn degrees(value: f64) -> f64 {
    value.trunc() + 5.0 * value.fract() / 3.0
}

fn geographic(a: Point, b: Point) -> f64 {
    #[expect(clippy::approx_constant, reason = "the format fixes this value of pi")]
    let radians = |value: f64| 3.141592 * degrees(value) / 180.0;
    let [latitude_a, longitude_a, _] = a.map(radians);
    let [latitude_b, longitude_b, _] = b.map(radians);
    // The names are those of the format's definition.
    let q1 = (longitude_a - longitude_b).cos();
    let q2 = (latitude_a - latitude_b).cos();
    let q3 = (latitude_a + latitude_b).cos();
    let cosine = 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3);
    (TSPLIB_RADIUS * cosine.clamp(-1.0, 1.0).acos() + 1.0).trunc()
}

/// Kilometres on the great circle, between latitudes and longitudes in decimal degrees.
pub fn great_circle(a: Point, b: Point) -> f64 {
    let half = |axis: usize| ((a[axis] - b[axis]).to_radians() / 2.0).sin().powi(2);
    let haversine = half(0) + a[0].to_radians().cos() * b[0].to_radians().cos() * half(1);
    2.0 * MEAN_RADIUS * haversine.sqrt().min(1.0).asin()
}

/// The time for a diffractometer's slowest motor.
fn crystallography(a: Point, b: Point, speeds: Point) -> f64 {
    let [phi, chi, theta] = apart(a, b);
    // The first motor may turn either way round.
    let phi = phi.min((phi - 360.0).abs());
    let slowest = (phi / speeds[0])
        .max(chi / speeds[1])
        .max(theta / speeds[2]);
    nearest(100.0 * slowest)
}

pub fn named(name: &str) -> Option<WeightType> {
    let metric: Metric = match name {
        "EUC_2D" | "EUC_3D" => |a, b| nearest(euclidean(a, b)),
        "MAN_2D" | "MAN_3D" => |a, b| nearest(apart(a, b).iter().sum()),
        "MAX_2D" | "MAX_3D" => |a, b| nearest(apart(a, b).into_iter().fold(0.0, f64::max)),
        "CEIL_2D" => |a, b| euclidean(a, b).ceil(),
        "ATT" => |a, b| (squared(a, b) / 10.0).sqrt().ceil(),
        "GEO" => geographic,
        "XRAY1" => |a, b| crystallography(a, b, [1.0; 3]),
        "XRAY2" => |a, b| crystallography(a, b, [1.25, 1.5, 1.15]),
        _ => return None,
    };
    let is_spatial = name.ends_with("3D") || name.starts_with("XRAY");
    let coordinates = if is_spatial { 3 } else { 2 };
    Some(WeightType {
        metric,
        coordinates,
    })
}

/// `line` is where the points start.
pub fn matrix(
    points: &[Point],
    line: usize,
    metric: impl Fn(Point, Point) -> f64 + Send + Sync + 'static,
) -> Reading<ArcValues> {
    let (n, points) = (points.len(), points.to_vec());
    let distance = move |a: usize, b: usize| {
        if a == b {
            0.0
        } else {
            metric(points[a], points[b])
        }
    };
    let mut fits = true;
    let matrix = if n <= MAX_TABULATED_POINTS {
        ArcValues::from_fn(n, |a, b| {
            let distance = distance(a, b);
            fits &= distance <= MAX_MAGNITUDE;
            distance as i64
        })
    } else {
        fits = (0..n).all(|a| (0..a).all(|b| distance(a, b) <= MAX_MAGNITUDE));
        ArcValues::computed(n, move |a, b| distance(a, b) as i64)
    };
    if fits {
        Ok(matrix)
    } else {
        fault(
            line,
            format!("the points are too far apart: a distance may be at most {MAX_MAGNITUDE:e}"),
        )
    }
}
