// Lines and dots in 3D whose width is set in pixels.
//
// A vertex's normal is the direction of its line, or zero for a dot.
// Its uv moves it across and along that direction on the screen.

// How far lines are moved towards the eye, so that a surface in which they lie does not hide them.
@group(0) @binding(1) var<uniform> lift: f32;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) color: vec4<f32>,
}

@vertex
fn vertex(in: Vertex) -> Corner {
    let point = in.position + lift * unit(camera.eye.xyz - in.position);
    let here = camera.clip_from_world * vec4(point, 1.0);
    let ahead = camera.clip_from_world * vec4(point + 0.01 * in.normal, 1.0);
    let half_size = 0.5 * camera.size.xy;
    // The pixels from here to ahead. Beside the eye, w is zero.
    let stride = (ahead.xy * here.w - here.xy * ahead.w) / max(abs(here.w * ahead.w), 1e-8) * half_size;
    let along = select(vec2(1.0, 0.0), unit(vec3(stride, 0.0)).xy, length(stride) > 1e-3);
    let offset = in.uv.x * vec2(-along.y, along.x) + in.uv.y * along;
    return Corner(here + vec4(offset / half_size * here.w, 0.0, 0.0), in.color);
}

@fragment
fn fragment(in: Corner) -> @location(0) vec4<f32> {
    return in.color;
}
