//! `ibscope record` writes what it says, with no display, and never costs an existing file.
//!
//! The ignored tests need a Vulkan driver and ffmpeg.
#![cfg(feature = "gui")]

mod pixels;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use pixels::{DFIB, IBMAC, Picture, Rect, decode, eventually, interrupt};
use tempfile::{TempDir, tempdir};

const LEAK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/window-leak.toml");
const DROP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/window-drop.toml");

fn command(scene: &str, output: &Path, options: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ibscope"));
    command.args(["record", scene, "-o"]).arg(output).args(options.split_whitespace());
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env("XDG_RUNTIME_DIR", std::env::temp_dir());
    command
}

fn place(name: &str) -> (TempDir, PathBuf) {
    let folder = tempdir().unwrap();
    let path = folder.path().join(name);
    (folder, path)
}

#[track_caller]
fn expect(output: &Output, status: i32, words: &str) {
    let said = String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned();
    assert!(output.status.code() == Some(status) && said.contains(words), "{:?}: {said}", output.status);
}

#[track_caller]
fn record(scene: &str, path: &Path, options: &str) {
    expect(&command(scene, path, options).output().unwrap(), 0, "Wrote");
}

fn names_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().display().to_string()).collect();
    names.sort();
    names
}

/// A band through the middle of each of two panes, clear of titles, plots, periodic images and the colour bar.
fn halves(picture: &Picture) -> [Rect; 2] {
    let [width, height] = picture.size.map(|side| side as f64);
    [[0.09, 0.37], [0.54, 0.82]].map(|[left, right]| [left * width, 0.3 * height, right * width, 0.62 * height])
}

/// Every frame shows both membranes; one shrinks amid spurious flow, and the other keeps its size in still fluid.
#[track_caller]
fn check_leak(frames: &[Picture], count: usize, size: [usize; 2]) {
    assert_eq!((frames.len(), frames[0].size), (count, size));
    let [left, right] = halves(&frames[0]);
    let (start, last) = (frames[0].breadth(right, DFIB), &frames[count - 1]);
    assert!(start > 0.12 * size[0] as f64 && (frames[0].breadth(left, IBMAC) - start).abs() <= 2.0, "{start}");
    for (index, frame) in frames.iter().enumerate().skip(1) {
        assert!((frame.breadth(right, DFIB) - start).abs() <= 2.0, "frame {index}");
        assert!(frame.blues(left) > 50 && frame.blues(right) == 0, "frame {index}");
        assert!(*frame != frames[index - 1], "frame {index} repeats");
    }
    let lost = 1.0 - (last.breadth(left, IBMAC) / start).powi(2);
    let mut run = ibscope::Simulation::new(&ibscope::Scene::load(LEAK).unwrap().compared().unwrap()[0]).unwrap();
    run.run().unwrap();
    let expected = -run.summary().bodies[0].volume_change.unwrap();
    assert!(expected > 0.1 && (lost - expected).abs() < 0.04, "the picture lost {lost}, and the run {expected}");
}

fn seconds(path: &Path) -> f64 {
    probe(path, "format=duration").parse().unwrap()
}

fn probe(path: &Path, entry: &str) -> String {
    let options = ["-v", "error", "-show_entries", entry, "-of", "csv=p=0"];
    let output = Command::new("ffprobe").args(options).arg(path).output().expect("ffprobe runs");
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

#[test]
#[cfg(feature = "mp4")]
#[ignore = "needs Vulkan and ffmpeg"]
fn an_mp4_of_odd_size_is_rounded_up_and_holds_every_frame() {
    let (_folder, path) = place("clip.mp4");
    expect(&command(LEAK, &path, "--size 961x541 --fps 8 --seconds 1.5").output().unwrap(), 0, "rounded up");
    check_leak(&decode(&path), 12, [962, 542]);
    assert_eq!((seconds(&path), &probe(&path, "stream=color_transfer")[..]), (1.5, "iec61966-2-1"));
}

#[test]
#[cfg(feature = "mp4")]
#[ignore = "needs Vulkan and ffmpeg"]
fn a_fast_mp4_states_its_level_and_has_its_index_first() {
    let (_folder, path) = place("clip.mp4");
    record(LEAK, &path, "--size 960x540 --fps 120 --seconds 0.1");
    check_leak(&decode(&path), 12, [960, 540]);
    // 60×34 blocks, 120 times a second, are too many for level 3.2.
    assert_eq!(probe(&path, "stream=level"), "40");
    let bytes = fs::read(&path).unwrap();
    let position = |name: &[u8]| bytes.windows(4).position(|word| word == name).unwrap();
    assert!(position(b"moov") < position(b"mdat"));
}

#[test]
#[ignore = "needs Vulkan and ffmpeg"]
fn a_gif_keeps_an_odd_size_and_its_length() {
    let (_folder, path) = place("clip.gif");
    record(LEAK, &path, "--size 961x541 --fps 30 --seconds 0.3");
    check_leak(&decode(&path), 9, [961, 541]);
    assert_eq!(seconds(&path), 0.3);
}

#[test]
#[ignore = "needs Vulkan and ffmpeg"]
fn frames_replace_an_earlier_clip_and_fall_at_even_times() {
    let (_folder, path) = place("frames");
    record(LEAK, &path, "--size 960x540 --fps 5 --seconds 1 --set view.range=20");
    let five = decode(&path.join("frame-%05d.png"));
    check_leak(&five, 5, [960, 540]);
    record(LEAK, &path, "--size 960x540 --fps 3 --seconds 1 --set view.range=20");
    assert_eq!(names_in(&path), ["frame-00000.png", "frame-00001.png", "frame-00002.png"]);
    let three = decode(&path.join("frame-%05d.png"));
    // A glyph can round to the next level of colour when it lies elsewhere in the font's texture.
    for (a, b) in three.iter().zip(five.iter().step_by(2)) {
        assert!(a.pixels.as_flattened().iter().zip(b.pixels.as_flattened()).all(|(a, b)| a.abs_diff(*b) <= 1));
    }
}

#[test]
#[ignore = "needs Vulkan and ffmpeg"]
fn a_still_can_be_4k_and_light() {
    let (_folder, path) = place("still.png");
    record(LEAK, &path, "--size 3840x2160 --theme light");
    let [still] = &decode(&path)[..] else { panic!("a still is one frame") };
    assert_eq!((still.size, still.pixels[0]), ([3840, 2160], [255; 3]));
    let [left, right] = halves(still);
    assert!(still.blues(left) > 5000 && still.breadth(right, [0x00, 0x7F, 0x68]) > 500.0);
}

#[test]
#[ignore = "needs Vulkan and ffmpeg"]
fn a_caption_shows_within_its_time_only() {
    let (_folder, path) = place("frames");
    let caption = "--set caption.0={from=2,to=4,text='Watch_the_left_one'}";
    record(LEAK, &path, &format!("--size 960x540 --fps 3 --seconds 1 --no-plots {caption}"));
    let lettering = |frame: &Picture| frame.find([200.0, 490.0, 760.0, 540.0], |[r, g, b]| r.min(g).min(b) > 180).len();
    let counts: Vec<_> = decode(&path.join("frame-%05d.png")).iter().map(lettering).collect();
    assert!(matches!(counts[..], [0, during, 0] if during > 100), "{counts:?}");
}

#[test]
#[ignore = "needs Vulkan and ffmpeg"]
fn a_3d_clip_orbits() {
    let (_folder, path) = place("orbit.gif");
    record(DROP, &path, "--size 960x540 --fps 3 --seconds 1 --orbit 180");
    let breadth = |frame: &Picture| {
        let lit = frame.find(halves(frame)[1], |[r, g, b]| g > 90 && g / 2 > r && g > b);
        assert!(lit.len() > 1000 && frame.blues(halves(frame)[1]) > 100);
        lit.iter().map(|[x, _]| *x).fold(0.0, f64::max) - lit.iter().map(|[x, _]| *x).fold(f64::INFINITY, f64::min)
    };
    let [side, end, other_side] = decode(&path).iter().map(breadth).collect::<Vec<_>>()[..] else {
        panic!("three frames")
    };
    assert!(side > 1.7 * end && (side - other_side).abs() < 6.0, "{side}, {end}, {other_side}");
}

#[test]
#[ignore = "needs Vulkan and ffmpeg"]
fn ctrl_c_leaves_a_playable_file() {
    for name in ["clip.gif", "clip.mp4"].into_iter().take(1 + usize::from(cfg!(feature = "mp4"))) {
        let (folder, path) = place(name);
        let mut command = command(LEAK, &path, "--size 640x360 --fps 5 --seconds 10000 --set time.end=2000");
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The GIF's frames wait in a file that has no name, but is among those that the process has open.
        let is_output =
            |file: &fs::DirEntry| file.path().read_link().is_ok_and(|target| target.starts_with(folder.path()));
        let open = || fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap().flatten().filter(is_output);
        eventually("some frames", || {
            open().find(|file| fs::metadata(file.path()).is_ok_and(|data| data.len() > 100_000))
        });
        interrupt(&child);
        let output = child.wait_with_output().unwrap();
        let frames = decode(&path);
        expect(&output, 1, &format!(": {} frame", frames.len()));
        assert!(frames.iter().all(|frame| frame.breadth(halves(frame)[1], DFIB) > 80.0));
        assert_eq!(names_in(folder.path()), [name]);
    }
}

#[test]
#[ignore = "needs Vulkan and ffmpeg"]
fn an_existing_file_survives_a_failed_or_unstable_run() {
    let (folder, path) = place("clip.gif");
    fs::write(&path, "precious").unwrap();
    let small = "--size 320x180 --fps 4 --seconds 1";
    expect(
        &command(LEAK, &path, &format!("{small} --set body.0.stiffness=sqrt(3-t)")).output().unwrap(),
        2,
        "not finite",
    );
    assert_eq!(names_in(folder.path()), ["clip.gif"]);
    expect(&command(LEAK, &path, &format!("{small} --set time.step=0.01")).output().unwrap(), 3, "unstable");
    assert_eq!(fs::read(&path).unwrap(), b"precious");
    assert_eq!(decode(&folder.path().join("clip-2.gif")).len(), 4);
}

#[test]
fn bad_options_and_an_unwritable_path_are_refused_before_the_run() {
    let (folder, path) = place("clip.gif");
    for (options, words) in [
        ("--size 4000x3000", "3840x2160"),
        ("--size wide", "1920x1080"),
        ("--fps 0", "1 to 50"),
        ("--seconds nan", "out of range"),
        ("--set view.feild=speed", "`field`"),
    ] {
        expect(&command(LEAK, &path, options).output().unwrap(), 2, words);
    }
    expect(&command(LEAK, &path.with_extension("avi"), "").output().unwrap(), 2, "Use .mp4");
    expect(
        &command(LEAK, &folder.path().join("missing/clip.gif"), "--set time.end=1e9").output().unwrap(),
        1,
        "cannot write",
    );
    assert!(names_in(folder.path()).is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_adapter_it_says_what_to_install() {
    let (folder, path) = place("clip.gif");
    let mut command = command(LEAK, &path, "");
    command.env("WGPU_BACKEND", "vulkan").env("VK_DRIVER_FILES", "none.json").env("VK_ICD_FILENAMES", "none.json");
    expect(&command.output().unwrap(), 1, "mesa-vulkan-drivers");
    assert!(names_in(folder.path()).is_empty());
}

#[test]
#[ignore = "needs Vulkan and ffmpeg"]
fn a_change_of_zoom_glides_and_a_stir_shows_its_pointer() {
    let (folder, path) = place("clip.gif");
    let scene = folder.path().join("scene.toml");
    let events = "\n[[event]]\ntime = 0.001\nset = { 'view.zoom' = 0.6 }\n\
                  [[event]]\ntime = 0.0095\nset = { stir = { at = [0.5, 0.5], velocity = [0, 0.01], radius = 0.05 } }\n";
    fs::write(&scene, fs::read_to_string(LEAK).unwrap() + events).unwrap();
    let options = "--size 640x360 --fps 5 --seconds 3 --no-plots --set time.end=0.014 --set time.step=0.001";
    record(scene.to_str().unwrap(), &path, &format!("{options} --set view.zoom=1.2 --set view.range=1e6"));
    let frames = decode(&path);
    let right = [330.0, 130.0, 560.0, 330.0];
    let mut breadths: Vec<_> = frames.iter().map(|frame| frame.breadth(right, DFIB)).collect();
    breadths.dedup_by(|next, last| (*next - *last).abs() <= 2.0);
    assert!(breadths.len() == 5 && breadths.is_sorted_by(|a, b| a > b), "{breadths:?}");
    assert!((breadths[4] / breadths[0] - 0.5).abs() < 0.03, "{breadths:?}");
    let whites = |frame: usize| frames[frame].find(right, |pixel| pixel.iter().all(|&part| part > 245)).len();
    assert!(whites(9) == 0 && whites(10) > 60 && whites(14) == 0, "{:?}", [9, 10, 14].map(whites));
}
