//! A scene with one script of each common kind, written in loops as those of IB2d's cases are.

use std::f64::consts::TAU;

use crate::error::Result;
use crate::scene::Scene;

const MARKERS: u32 = 256;
const SCENE: &str = r#"
domain = { size = [1, 1], cells = [128, 128], origin = [-0.00390625, -0.00390625] }
fluid = { viscosity = 0.1 }
time = { step = 1e-4, end = 1e9, stepper = "rk2" }
coupling = { scheme = "collocated", kernel = "peskin4" }

[[ib2d.file]]
name = "update_Springs.m"
text = """
function springs = update_Springs(dt, t, x, y, springs)
springs(1:end/2, 4) = 0.005 * abs(cos(pi * t));
"""

[[ib2d.file]]
name = "update_Target_Point_Positions.m"
text = """
function targets = update_Target_Point_Positions(dt, t, targets)
for m = 1:length(targets(:, 1))
    x = targets(m, 2) - 0.5;
    y = targets(m, 3) - 0.5;
    targets(m, 2) = 0.5 + x * cos(dt) - y * sin(dt);
    targets(m, 3) = 0.5 + x * sin(dt) + y * cos(dt);
end
"""

[[ib2d.file]]
name = "give_Muscle_Activation.m"
text = """
function tension = give_Muscle_Activation(speed, r, L, S, a, b, most, t, x, xs)
wave = (1 + sin(2 * pi * (x - xs(1) - t))) / 2;
tension = wave * exp(-((r / L - 1) / S)^2) * (b * most - a * speed) / (speed + b);
"""

[[ib2d.file]]
name = "please_Compute_External_Forcing.m"
text = """
function [fx, fy, first, nodes] = please_Compute_External_Forcing(dt, t, x, y, grid, u, v, first, nodes)
if first
    first = 0;
    for n = 1:160
        nodes(n, 1:2) = [8 + mod(n, 5), 48 + ceil(n / 5)];
    end
end
fx = zeros(grid(2), grid(1));
fy = fx;
for n = 1:length(nodes(:, 1))
    i = nodes(n, 1);
    j = nodes(n, 2);
    [U, V] = inflow(t, y, j);
    fx(j, i) = 100 * (U - u(j, i));
    fy(j, i) = 100 * (V - v(j, i));
end

function [U, V] = inflow(t, y, j)
U = 10 * tanh(5 * t) * (y(j) - 0.375) * (0.625 - y(j));
V = 0;
"""
"#;

/// A ring of springs and targets with a muscle across each pair of markers, under the script of one `flag`.
pub fn scene(flag: &str) -> Result<Scene> {
    let rows = |count, row: &dyn Fn(u32) -> String| (0..count).map(|m| format!("[{}],", row(m))).collect::<String>();
    let points = rows(MARKERS, &|m| {
        let (sin, cos) = (TAU * f64::from(m) / f64::from(MARKERS)).sin_cos();
        format!("{:?}, {:?}", 0.5 + 0.2 * cos, 0.5 + 0.2 * sin)
    });
    let springs = rows(MARKERS, &|m| format!("{m}, {}, 100, 0.005", (m + 1) % MARKERS));
    let muscles = rows(MARKERS / 2, &|m| format!("{m}, {}, 0.4, 0.3, 0.25, 4, 1", m + MARKERS / 2));
    let text = format!(
        "{SCENE}
        [ib2d]
        ds = 0.00390625
        scripts = [{flag:?}]
        muscles = [{muscles}]

        [[body]]
        shape = \"network\"
        points = [{points}]
        springs = [{springs}]
        targets = [[\"all\", 100]]"
    );
    Scene::parse("scripted", &text)
}
