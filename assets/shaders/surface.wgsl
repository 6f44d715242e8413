// A surface in 3D, lit from the viewer's upper left. Its colours are those of its vertices.
// It is cut away where both parts of its uv are positive.

struct Finish {
    opacity: f32,
    // How much light and shade there is: little, where the colour has to be read off a bar.
    relief: f32,
}

@group(0) @binding(1) var<uniform> finish: Finish;

// A power of a number from 0 to 1. Round-off can take that number below 0, and `pow` is defined only above.
fn power(base: f32, exponent: f32) -> f32 {
    return pow(clamp(base, 1e-6, 1.0), exponent);
}

@vertex
fn vertex(in: Vertex) -> Fragment {
    return projected(in);
}

@fragment
fn fragment(in: Fragment, @builtin(front_facing) is_outer: bool) -> @location(0) vec4<f32> {
    if all(in.uv > vec2(0.0)) {
        discard;
    }
    let normal = unit(select(-in.normal, in.normal, is_outer));
    let to_eye = unit(camera.eye.xyz - in.position);
    let to_light = camera.to_light.xyz;
    let lit = power(0.5 + 0.5 * dot(normal, to_light), 2.5);
    let gleam = power(dot(normal, unit(to_light + to_eye)), 70.0);
    let rim = power(1.0 - dot(normal, to_eye), 3.0);
    let shaded = in.color.rgb * (0.08 + 0.92 * lit + 0.3 * rim) + 0.35 * gleam;
    // A film is thicker where the eye grazes it.
    let alpha = finish.opacity + (1.0 - finish.opacity) * 0.8 * rim;
    // The inside lies in shadow.
    let light = select(1.0 - 0.7 * finish.relief, 1.0, is_outer);
    return vec4(light * mix(in.color.rgb + 0.04 * lit, shaded, finish.relief), alpha);
}
