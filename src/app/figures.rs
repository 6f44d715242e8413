//! Numbers as they are set in print, with a true minus and raised powers.

use crate::text::number;

fn raised(exponent: &str) -> String {
    let raise = |sign: char| sign.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    exponent.chars().map(|sign| raise(sign).unwrap_or('⁻')).collect()
}

/// Ten to the power of `exponent`.
pub fn power(exponent: i32) -> String {
    match exponent {
        0 => "1".to_owned(),
        1 => "10".to_owned(),
        _ => format!("10{}", raised(&exponent.to_string())),
    }
}

/// `value` to at most `digits` significant digits, of which there are at most four.
pub fn short(value: f64, digits: usize) -> String {
    let text = number(format!("{value:.*e}", digits - 1).parse::<f64>().unwrap_or(value) + 0.0);
    let text = match text.split_once('e') {
        Some((one @ ("1" | "-1"), exponent)) => format!("{one}0{}", raised(exponent)),
        Some((mantissa, exponent)) => format!("{mantissa}×10{}", raised(exponent)),
        None => text,
    };
    text.replace('-', "−")
}

/// A relative change as a signed percentage, in a form whose width seldom jumps as it grows.
pub fn percent(change: f64) -> String {
    let (sign, size) = (if change < 0.0 { "−" } else { "+" }, 100.0 * change.abs());
    match size {
        0.0 => "0 %".to_owned(),
        1e-4..1e4 => format!("{sign}{size:.*} %", (1.0 - size.log10().floor()).clamp(1.0, 4.0) as usize),
        _ => format!("{sign}{} %", short(size, 1)),
    }
}

/// A time, with as many decimals as a run of length `span` needs.
pub fn clock(time: f64, span: f64) -> String {
    if (1e-3..1e6).contains(&span) {
        format!("t = {time:.*}", (3.0 - span.log10().floor()).max(0.0) as usize)
    } else {
        format!("t = {}", short(time, 4))
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `value`.
pub fn round_up(value: f64) -> f64 {
    let decade = 10f64.powi(value.log10().floor() as i32);
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * decade)
        .find(|&round| round >= value * (1.0 - 1e-9))
        .unwrap_or(10.0 * decade)
}

/// Round values from `low` to `high`, with at most `most` gaps between them.
pub fn ticks(low: f64, high: f64, most: f64) -> Vec<f64> {
    let gap = round_up((high - low) / most.max(1.0));
    if !gap.is_normal() {
        return Vec::new();
    }
    let [first, last] = [(low / gap - 1e-9).ceil(), (high / gap + 1e-9).floor()].map(|index| index as i64);
    (first..=last).map(|index| index as f64 * gap).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentages_keep_their_sign_and_leading_digits_at_every_size() {
        let shown = [-0.3871, 0.0123, -5.2e-6, -3.1e-11, 0.0].map(percent);
        assert_eq!(shown, ["−38.7 %", "+1.2 %", "−0.0005 %", "−3×10⁻⁹ %", "0 %"]);
    }

    #[test]
    fn ticks_are_round_and_within_their_range() {
        assert_eq!(ticks(-7.0, 20.0, 4.0), [0.0, 10.0, 20.0]);
        assert_eq!([-1e-6, 2500.0, -0.0].map(|value| short(value, 2)), ["−10⁻⁶", "2500", "0"]);
        assert!(ticks(1.0, 1.0, 4.0).is_empty());
    }
}
