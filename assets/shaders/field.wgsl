// A scalar field in colour. The mesh's uv is the position in units of samples.
// The samples are finite, and in units of the top of the colour bar.

const STOPS: u32 = 65u;
const SIGNED: u32 = 0u;
const MAGNITUDE: u32 = 1u;
const LOG: u32 = 2u;

struct Colouring {
    ramp: array<vec4<f32>, STOPS>,
    scale: u32,
    decades: f32,
    is_periodic: u32,
}

@group(0) @binding(1) var<uniform> colouring: Colouring;
@group(0) @binding(2) var samples: texture_2d<f32>;

// The indices of the four samples around `x`, on an axis that has `count`.
fn neighbours(x: f32, count: u32) -> vec4<i32> {
    let around = floor(x) + vec4(-1.0, 0.0, 1.0, 2.0);
    let size = f32(count);
    let wrapped = around - size * floor((around + 0.5) / size);
    return vec4<i32>(clamp(select(around, wrapped, colouring.is_periodic != 0u), vec4(0.0), vec4(size - 1.0)));
}

// Catmull-Rom weights; linear ones on a log scale, where an overshoot through zero would show as a crack.
fn weights(x: f32) -> vec4<f32> {
    let t = fract(x);
    let s = 1.0 - t;
    let cubic = 0.5 * vec4(-t * s * s, s * (2.0 + t * (2.0 - 3.0 * t)), t * (2.0 + s * (2.0 - 3.0 * s)), -s * t * t);
    return select(cubic, vec4(0.0, s, t, 0.0), colouring.scale == LOG);
}

fn row(columns: vec4<i32>, index: i32) -> vec4<f32> {
    return vec4(
        textureLoad(samples, vec2(columns.x, index), 0).r,
        textureLoad(samples, vec2(columns.y, index), 0).r,
        textureLoad(samples, vec2(columns.z, index), 0).r,
        textureLoad(samples, vec2(columns.w, index), 0).r,
    );
}

// The place of a value on the colour bar. `Legend::fraction` is the same function.
fn fraction(relative: f32) -> f32 {
    let level = max(1.0 + log2(max(abs(relative), 1e-30)) / (log2(10.0) * colouring.decades), 0.0);
    switch colouring.scale {
        case SIGNED: { return 0.5 + 0.5 * relative; }
        case MAGNITUDE: { return relative; }
        case LOG: { return level; }
        default: { return 0.5 + 0.5 * sign(relative) * level; }
    }
}

@vertex
fn vertex(in: Vertex) -> Fragment {
    return projected(in);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<f32> {
    let size = textureDimensions(samples);
    let columns = neighbours(in.uv.x, size.x);
    let rows = neighbours(in.uv.y, size.y);
    let block = mat4x4(row(columns, rows.x), row(columns, rows.y), row(columns, rows.z), row(columns, rows.w));
    let place = saturate(fraction(dot(weights(in.uv.x), block * weights(in.uv.y)))) * f32(STOPS - 1u);
    let stop = min(u32(place), STOPS - 2u);
    return mix(colouring.ramp[stop], colouring.ramp[stop + 1u], place - f32(stop));
}
