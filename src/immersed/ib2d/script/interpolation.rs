//! `interp1`, which interpolates in a table of one variable.

use super::call::{Context, Results, one};
use super::reading::texts;
use super::value::{Class, Data, Matrix};
use super::{Outcome, fault};

/// The operations that one point of the table or one result counts as, for sorting and searching.
const COST: usize = 16;

#[derive(Clone, Copy, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
enum Method {
    Linear,
    Nearest,
    Previous,
    Next,
    Spline,
    Pchip,
}

/// What a point beyond the table gets.
#[derive(Clone, Copy)]
enum Beyond {
    Extrapolated,
    Constant(f64),
}

/// One column of the table, at two or more rising points.
struct Curve<'a> {
    method: Method,
    x: &'a [f64],
    y: Vec<f64>,
    /// The slope of the chord over each interval.
    chords: Vec<f64>,
    /// The slope at each point, if the pieces are cubic.
    slopes: Vec<f64>,
}

impl<'a> Curve<'a> {
    fn new(method: Method, x: &'a [f64], y: Vec<f64>) -> Self {
        let widths: Vec<_> = x.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let chords: Vec<_> = y.windows(2).zip(&widths).map(|(pair, width)| (pair[1] - pair[0]) / width).collect();
        let slopes = match method {
            Method::Spline | Method::Pchip if x.len() == 2 => vec![chords[0]; 2],
            Method::Spline => spline_slopes(&widths, &chords),
            Method::Pchip => monotone_slopes(&widths, &chords),
            _ => Vec::new(),
        };
        Self { method, x, y, chords, slopes }
    }

    fn at(&self, point: f64, beyond: Beyond) -> f64 {
        let Self { method, x, y, chords, slopes } = self;
        let last = x.len() - 1;
        match beyond {
            _ if point.is_nan() => return f64::NAN,
            Beyond::Constant(value) if point < x[0] || point > x[last] => return value,
            _ => {}
        }
        // The piece from x[i] to x[i + 1]. The first and the last piece reach beyond the table.
        let i = x[1..last].partition_point(|&knot| knot <= point);
        let offset = point - x[i];
        match method {
            Method::Linear => y[i] + offset * chords[i],
            Method::Nearest => y[i + usize::from(point >= x[i].midpoint(x[i + 1]))],
            Method::Previous => y[i + usize::from(point >= x[i + 1])],
            Method::Next => y[i + usize::from(point > x[i])],
            Method::Spline | Method::Pchip => {
                let fraction = offset / (x[i + 1] - x[i]);
                let quadratic = 3.0 * chords[i] - 2.0 * slopes[i] - slopes[i + 1];
                let cubic = slopes[i] + slopes[i + 1] - 2.0 * chords[i];
                y[i] + offset * (slopes[i] + fraction * (quadratic + fraction * cubic))
            }
        }
    }
}

/// The slope at the end of the interval `outer`, of the parabola over that interval and its neighbour `inner`.
/// Here and below, `h` has the width of each interval, and `chords` the slope of its chord.
fn parabola_slope(h: &[f64], chords: &[f64], [outer, inner]: [usize; 2]) -> f64 {
    chords[outer] + h[outer] * (chords[outer] - chords[inner]) / (h[outer] + h[inner])
}

/// The slopes of the "not-a-knot" spline, whose first two pieces are one cubic, and likewise its last two.
fn spline_slopes(h: &[f64], chords: &[f64]) -> Vec<f64> {
    let n = h.len();
    if n == 2 {
        let first = parabola_slope(h, chords, [0, 1]);
        return vec![first, 2.0 * chords[0] - first, parabola_slope(h, chords, [1, 0])];
    }
    // The equation for a slope has the coefficients of the slope before, of itself and of the one after, and a right side.
    let end = |outer: usize, inner: usize| {
        let span = h[outer] + h[inner];
        let right = ((h[outer] + 2.0 * span) * h[inner] * chords[outer] + h[outer].powi(2) * chords[inner]) / span;
        if outer == 0 { [0.0, h[inner], span, right] } else { [span, h[inner], 0.0, right] }
    };
    // The second derivative is continuous.
    let within =
        |i: usize| [h[i], 2.0 * (h[i - 1] + h[i]), h[i - 1], 3.0 * (h[i] * chords[i - 1] + h[i - 1] * chords[i])];
    let equations = [end(0, 1)].into_iter().chain((1..n).map(within)).chain([end(n - 1, n - 2)]);
    // Elimination leaves slope[i] + factor[i] slope[i + 1] = value[i].
    let mut factors = Vec::with_capacity(n + 1);
    let mut slopes = Vec::with_capacity(n + 1);
    for [before, own, after, right] in equations {
        let pivot = own - before * factors.last().unwrap_or(&0.0);
        factors.push(after / pivot);
        slopes.push((right - before * slopes.last().unwrap_or(&0.0)) / pivot);
    }
    for i in (0..n).rev() {
        slopes[i] -= factors[i] * slopes[i + 1];
    }
    slopes
}

/// Slopes with which no piece overshoots its ends: within the table, a weighted harmonic mean of the two chords.
fn monotone_slopes(h: &[f64], chords: &[f64]) -> Vec<f64> {
    let n = h.len();
    let end = |outer: usize, inner: usize| {
        let steepest = 3.0 * chords[outer];
        parabola_slope(h, chords, [outer, inner]).max(steepest.min(0.0)).min(steepest.max(0.0))
    };
    let within = |i: usize| {
        if chords[i - 1] * chords[i] <= 0.0 {
            return 0.0;
        }
        let before = h[i - 1] + 2.0 * h[i];
        let after = 2.0 * h[i - 1] + h[i];
        (before + after) / (before / chords[i - 1] + after / chords[i])
    };
    [end(0, 1)].into_iter().chain((1..n).map(within)).chain([end(n - 1, n - 2)]).collect()
}

/// What the arguments after the points ask for, unless they have no known form.
fn options(arguments: &[Data], context: &mut Context) -> Outcome<Option<(Method, Beyond)>> {
    let method = match texts(&arguments[..arguments.len().min(1)], context)?.as_deref() {
        None => return Ok(None),
        Some([]) => Method::Linear,
        Some([name, ..]) => name.parse().or_else(|_| {
            let known = <Method as strum::VariantNames>::VARIANTS.join(", ");
            fault(format!("interp1 has no method '{:.40}'. Use one of {known}", name.replace(char::is_control, " ")))
        })?,
    };
    let beyond = match arguments {
        [_] if matches!(method, Method::Spline | Method::Pchip) => Beyond::Extrapolated,
        [] | [_] => Beyond::Constant(f64::NAN),
        [_, word] if word.count() == "extrap".len() && word.text().as_deref() == Some("extrap") => Beyond::Extrapolated,
        [_, value] if value.class() != Class::Text => Beyond::Constant(value.number("the value beyond the table")?),
        _ => return Ok(None),
    };
    Ok(Some((method, beyond)))
}

/// `interp1(x, y, points, method, beyond)`. Without `x`, the table is at 1, 2, 3 and so on. `y` is a vector, or has a
/// column for each curve.
pub fn interp1(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    let arrays = arguments.iter().take(3).take_while(|argument| argument.class() != Class::Text).count();
    let (x, y, points) = match &arguments[..arrays] {
        [y, points] => (None, y, points),
        [x, y, points] if x.shape().contains(&1) => (Some(x), y, points),
        _ => return Ok(None),
    };
    let Some((method, beyond)) = options(&arguments[arrays..], context)? else { return Ok(None) };
    let budget = &mut *context.budget;
    let [rows, columns] = if y.shape()[0] == 1 { [y.count(), 1] } else { y.shape() };
    let shape = match points.shape() {
        shape if columns == 1 => shape,
        [0 | 1, _] | [_, 1] => [points.count(), columns],
        _ => return Ok(None),
    };
    let y = y.array(budget)?;
    let points = points.array(budget)?;
    let mut values = budget.allocate(shape)?;
    budget.spend(COST * (rows * columns.max(1) + shape[0] * shape[1]))?;
    let x = match x {
        Some(x) => x.array(budget)?.matrix.values.clone(),
        None => (1..=rows).map(|row| row as f64).collect(),
    };
    if x.len() != rows {
        return fault(format!("interp1 is given {} points and {rows} values. Give as many of each", x.len()));
    }
    let mut order: Vec<_> = (0..rows).collect();
    order.sort_by(|&a, &b| x[a].total_cmp(&x[b]));
    let x: Vec<_> = order.iter().map(|&row| x[row]).collect();
    if rows < 2 || !x.is_sorted_by(|a, b| a < b && (b - a).is_finite()) {
        return fault(
            "interp1 needs a table of two or more points, all finite and different. Correct its first argument",
        );
    }
    for column in y.matrix.values.chunks(rows) {
        let curve = Curve::new(method, &x, order.iter().map(|&row| column[row]).collect());
        values.extend(points.matrix.values.iter().map(|&point| curve.at(point, beyond)));
    }
    one(Ok(Data::of(Matrix { shape, values }, Class::Double)))
}
