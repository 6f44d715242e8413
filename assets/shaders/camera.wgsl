// The camera and the vertex layout that all shaders of a pane share. This text is put in front of each of them.

struct Camera {
    clip_from_world: mat4x4<f32>,
    eye: vec4<f32>,
    to_light: vec4<f32>,
    // The picture's width and height in pixels.
    size: vec4<f32>,
}

@group(0) @binding(0) var<uniform> camera: Camera;

struct Vertex {
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) uv: vec2<f32>,
    @location(3) color: vec4<f32>,
}

struct Fragment {
    @builtin(position) clip: vec4<f32>,
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) uv: vec2<f32>,
    @location(3) color: vec4<f32>,
}

// Unlike `normalize`, this is defined for a vector of zero, and gives zero.
fn unit(v: vec3<f32>) -> vec3<f32> {
    return v * inverseSqrt(max(dot(v, v), 1e-30));
}

fn projected(in: Vertex) -> Fragment {
    return Fragment(camera.clip_from_world * vec4(in.position, 1.0), in.position, in.normal, in.uv, in.color);
}
