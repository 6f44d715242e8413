// A membrane in 3D, lit from the viewer's upper left. Its colours are those of its vertices.

#import bevy_pbr::{forward_io::VertexOutput, mesh_view_bindings::view}

struct Finish {
    opacity: f32,
    // How much light and shade there is: little, where the colour has to be read off a bar.
    relief: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> finish: Finish;

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    let normal = normalize(in.world_normal);
    let to_eye = normalize(view.world_position - in.world_position.xyz);
    let to_light = normalize((view.world_from_view * vec4(-0.5, 0.7, 0.6, 0.0)).xyz);
    let lit = pow(0.5 + 0.5 * dot(normal, to_light), 2.5);
    let gleam = pow(max(dot(normal, normalize(to_light + to_eye)), 0.0), 70.0);
    let rim = pow(1.0 - saturate(dot(normal, to_eye)), 3.0);
    let shaded = in.color.rgb * (0.08 + 0.92 * lit + 0.3 * rim) + 0.35 * gleam;
    // A film is thicker where the eye grazes it.
    let alpha = finish.opacity + (1.0 - finish.opacity) * 0.8 * rim;
    return vec4(mix(in.color.rgb + 0.04 * lit, shaded, finish.relief), alpha);
}
