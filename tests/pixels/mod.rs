//! Pictures, decoded by ffmpeg and so by no code of ours, and waiting without guessing how long.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

/// The dark theme's colours for the two schemes.
pub const IBMAC: [u8; 3] = [0xFF, 0xC1, 0x45];
pub const DFIB: [u8; 3] = [0x2F, 0xD9, 0xB0];

/// Left, top, right and bottom, in pixels.
pub type Rect = [f64; 4];

#[derive(PartialEq)]
pub struct Picture {
    pub size: [usize; 2],
    pub pixels: Vec<[u8; 3]>,
}

/// Every frame of a video, an image, or a numbered series of images. Any complaint from the decoder fails the test.
pub fn decode(path: &Path) -> Vec<Picture> {
    let options = ["-fps_mode", "passthrough", "-f", "image2pipe", "-c:v", "ppm", "-pix_fmt", "rgb24", "-"];
    let output = Command::new("ffmpeg")
        .args(["-nostdin", "-v", "error", "-i"])
        .arg(path)
        .args(options)
        .output()
        .expect("ffmpeg runs");
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    let (mut rest, mut pictures) = (&output.stdout[..], Vec::new());
    while !rest.is_empty() {
        let parts: Vec<_> = rest.splitn(5, u8::is_ascii_whitespace).collect();
        let size = [1, 2].map(|part| str::from_utf8(parts[part]).unwrap().parse::<usize>().unwrap());
        let (bytes, after) = parts[4].split_at(3 * size[0] * size[1]);
        pictures.push(Picture { size, pixels: bytes.as_chunks().0.to_vec() });
        rest = after;
    }
    pictures
}

impl Picture {
    /// The places within `rect` whose colour passes `test`.
    pub fn find(&self, [left, top, right, bottom]: Rect, test: impl Fn([u8; 3]) -> bool) -> Vec<[f64; 2]> {
        let places = (top as usize..bottom as usize).flat_map(|y| (left as usize..right as usize).map(move |x| [x, y]));
        places.filter(|[x, y]| test(self.pixels[y * self.size[0] + x])).map(|place| place.map(|at| at as f64)).collect()
    }

    /// The width of what is drawn in `colour` within `rect`, or zero.
    pub fn breadth(&self, rect: Rect, colour: [u8; 3]) -> f64 {
        let places = self.find(rect, |pixel| pixel.iter().zip(colour).all(|(a, b)| a.abs_diff(b) < 24));
        let across = || places.iter().map(|[x, _]| *x);
        across().reduce(f64::max).zip(across().reduce(f64::min)).map_or(0.0, |(right, left)| right - left)
    }

    /// The number of pixels within `rect` in the blue of a clearly negative field.
    pub fn blues(&self, rect: Rect) -> usize {
        self.find(rect, |[r, g, b]| i32::from(b) > i32::from(r) + 60 && i32::from(b) > i32::from(g) + 30).len()
    }
}

/// Asks again and again until there is an answer.
#[track_caller]
pub fn eventually<T>(what: &str, mut answer: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(answer) = answer() {
            return answer;
        }
        assert!(started.elapsed() < Duration::from_secs(180), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

/// Sends what Ctrl-C does.
pub fn interrupt(process: &std::process::Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", process.id())]).status().unwrap().success());
}
