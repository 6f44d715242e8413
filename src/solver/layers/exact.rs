//! Exact solutions in a unit disk whose rim is changed at time zero. Time is in units of R² over the diffusivity.

use std::f64::consts::PI;

use libm::jn;

/// Each zero λ of the Bessel function J of this `order`, with exp(−λ² t), until that factor is negligible.
fn modes(order: i32, time: f64) -> impl Iterator<Item = (f64, f64)> {
    let zero = move |k: u32| {
        // Newton's method, from the zero's asymptotic value.
        let derivative = |x: f64| (jn(order - 1, x) - jn(order + 1, x)) / 2.0;
        (0..4).fold((f64::from(k) + f64::from(order) / 2.0 - 0.25) * PI, |x, _| x - jn(order, x) / derivative(x))
    };
    (1..10_000).map(zero).map(move |zero| (zero, (-zero * zero * time).exp())).take_while(|&(_, decay)| decay > 1e-17)
}

/// The temperature as a function of the radius, after the rim is raised from 0 to 1: eq. 60.
pub fn heated_disk(time: f64) -> impl Fn(f64) -> f64 {
    let terms: Vec<_> = modes(0, time).map(|(zero, decay)| (zero, 2.0 * decay / (zero * jn(1, zero)))).collect();
    move |r| 1.0 - terms.iter().map(|(zero, size)| size * jn(0, zero * r)).sum::<f64>()
}

/// The azimuthal velocity over ΩR as a function of the radius, after the rim starts to turn.
/// This is eq. 74, with the λ that its denominator lacks in print.
pub fn spin_up_velocity(time: f64) -> impl Fn(f64) -> f64 {
    let terms: Vec<_> = modes(1, time).map(|(zero, decay)| (zero, 2.0 * decay / (zero * jn(2, zero)))).collect();
    move |r| r - terms.iter().map(|(zero, size)| size * jn(1, zero * r)).sum::<f64>()
}

/// The moment that the fluid exerts on the turning rim, over μΩR².
pub fn spin_up_moment(time: f64) -> f64 {
    -4.0 * PI * modes(1, time).map(|(_, decay)| decay).sum::<f64>()
}
