// Draws egui's meshes, in place of bevy_egui's own shader and with its bindings.
//
// egui multiplies colour by coverage before decoding from sRGB, but the target blends after it.
// Taking the coverage out and putting it back avoids grey fringes on light backgrounds.

struct Placement {
    scale: vec2<f32>,
    shift: vec2<f32>,
}

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) tint: vec4<f32>,
}

@group(0) @binding(0) var<uniform> placement: Placement;
@group(1) @binding(0) var picture: texture_2d<f32>;
@group(1) @binding(1) var filtering: sampler;

fn decoded(colour: vec3<f32>) -> vec3<f32> {
    return select(pow((colour + 0.055) / 1.055, vec3(2.4)), colour / 12.92, colour <= vec3(0.04045));
}

@vertex
fn vs_main(@location(0) point: vec2<f32>, @location(1) uv: vec2<f32>, @location(2) tint: vec4<f32>) -> Corner {
    return Corner(vec4(placement.scale * point + placement.shift, 0.0, 1.0), uv, tint);
}

@fragment
fn fs_main(in: Corner) -> @location(0) vec4<f32> {
    let texel = textureSample(picture, filtering, in.uv);
    // Taking out the coverage leaves glyphs white, and opaque pictures as they are. The tiny terms avoid 0/0.
    let paint = saturate((texel.rgb + 1e-8) / (decoded(vec3(texel.a)) + 1e-8));
    let coverage = texel.a * in.tint.a;
    return vec4(paint * decoded(saturate(in.tint.rgb / max(in.tint.a, 1e-4))) * coverage, coverage);
}
