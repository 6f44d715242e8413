//! The real window on an X server of its own, driven with xdotool and watched through its status file.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::pixels::{Picture, Rect, decode, eventually};

/// A process that ends with the test.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        // Asking lets the X server remove its socket.
        if self.0.try_wait().is_ok_and(|status| status.is_none()) {
            let _ =
                Command::new("sh").args(["-c", &format!("kill {0}; sleep 1; kill -KILL {0}", self.0.id())]).output();
        }
        let _ = self.0.wait();
    }
}

pub struct Desktop {
    pub app: Process,
    _server: Process,
    display: String,
    folder: TempDir,
}

pub fn rect(value: &Value) -> Rect {
    serde_json::from_value(value["rect"].clone()).expect("it has a rectangle")
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().expect("it is a number")
}

/// A new X server for a screen of 1280×720 points, and its name.
pub fn x_server(scale: f64) -> (Process, String) {
    x_server_of(&format!("{}x{}x24", 1280.0 * scale, 720.0 * scale))
}

/// The same for a `screen` written as width x height x bits.
pub fn x_server_of(screen: &str) -> (Process, String) {
    let options = ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", screen];
    let server = Command::new("Xvfb").args(options).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
    let (mut server, mut number) = (Process(server.expect("Xvfb starts")), String::new());
    BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
    (server, format!(":{}", number.trim()))
}

impl Desktop {
    /// Opens `scene`, and waits until it has played to its end.
    pub fn played(scene: &str, changes: &[&str]) -> Self {
        let desktop = Self::open(scene, changes, 1.0);
        desktop.wait_for_the_end();
        desktop
    }

    pub fn open(scene: &str, changes: &[&str], scale: f64) -> Self {
        Self::open_in(tempfile::tempdir().unwrap(), scene, changes, scale)
    }

    /// `folder` is the working folder, and holds the preferences.
    pub fn open_in(folder: TempDir, scene: &str, changes: &[&str], scale: f64) -> Self {
        let (server, display) = x_server(scale);
        let mut app = Command::new(env!("CARGO_BIN_EXE_ibscope"));
        app.arg(scene).args(changes.iter().flat_map(|change| ["--set", change])).current_dir(folder.path());
        // With no session bus and no programs to find, there is no system file dialog.
        app.env_remove("WAYLAND_DISPLAY").env("PATH", folder.path()).env("XDG_RUNTIME_DIR", folder.path());
        app.env("XDG_CONFIG_HOME", folder.path());
        app.env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}/no-bus", folder.path().display()));
        app.env("DISPLAY", &display)
            .env("WINIT_X11_SCALE_FACTOR", scale.to_string())
            .env("IBSCOPE_STATUS", "status.json");
        let desktop = Self { app: Process(app.spawn().unwrap()), _server: server, display, folder };
        desktop.until("the window", |_| true);
        desktop.xdotool("search --sync --name ibscope windowfocus --sync");
        desktop.point([4.0, 4.0]);
        desktop
    }

    /// Quits, and opens `scene` in the same folder.
    pub fn relaunch(mut self, scene: &str) -> Self {
        assert!(self.close_by(|desktop| desktop.last_key("ctrl+q")));
        self.end_and_relaunch(|_| {}, scene)
    }

    /// Lets `end` end the program, and opens `scene` in the same folder.
    pub fn end_and_relaunch(mut self, end: impl FnOnce(&mut Child), scene: &str) -> Self {
        end(&mut self.app.0);
        self.close_by(|_| {});
        std::fs::remove_file(self.file("status.json")).unwrap();
        Self::open_in(self.folder, scene, &[], 1.0)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn latest(&self) -> Option<Value> {
        serde_json::from_slice(&std::fs::read(self.file("status.json")).ok()?).ok()
    }

    /// The first status that passes `test`, with every command so far in effect.
    #[track_caller]
    pub fn until(&self, what: &str, test: impl Fn(&Value) -> bool) -> Value {
        eventually(what, || self.latest().filter(|status| status["settled"] == true && test(status)))
    }

    #[track_caller]
    pub fn status(&self) -> Value {
        self.until("the window to settle", |_| true)
    }

    #[track_caller]
    pub fn wait_for_the_end(&self) -> Value {
        self.until("the run to stop", |status| status["playing"] == false && number(&status["time"]) > 0.0)
    }

    /// The first screenshot that passes `test`.
    #[track_caller]
    pub fn see(&self, what: &str, test: impl Fn(&Picture) -> bool) -> Picture {
        let path = self.file("screen.ppm");
        eventually(what, || {
            let mut import = Command::new("import");
            assert!(
                import
                    .args(["-window", "root", "-depth", "8"])
                    .arg(&path)
                    .env("DISPLAY", &self.display)
                    .status()
                    .unwrap()
                    .success()
            );
            decode(&path).pop().filter(&test)
        })
    }

    pub fn xdotool(&self, words: &str) {
        let status = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.display).status();
        assert!(status.expect("xdotool runs").success(), "xdotool {words}");
    }

    /// Sends input, and waits until the window has dealt with it.
    pub fn input(&self, words: &str) {
        let before = self.status()["inputs"].clone();
        self.xdotool(words);
        self.until(words, |status| status["inputs"] != before);
    }

    pub fn key(&self, key: &str) {
        self.input(&format!("key {key}"));
    }

    /// Types over the selected path, and presses Enter.
    pub fn enter(&self, text: &str) {
        self.control("Browse…");
        self.input(&format!("type {text}"));
        self.control(text);
        self.key("Return");
    }

    pub fn point(&self, [x, y]: [f64; 2]) {
        // A move to where the pointer is would be no input.
        self.input(&format!("mousemove {:.0} {y:.0} mousemove {x:.0} {y:.0}", x + 1.0));
    }

    pub fn click_at(&self, place: [f64; 2]) {
        self.point(place);
        self.input("click 1");
    }

    /// Presses the first button at the start of `path`, and keeps it down at the end.
    pub fn pull(&self, path: &[[f64; 2]]) {
        self.point(path[0]);
        self.input("mousedown 1");
        path[1..].iter().for_each(|&place| self.point(place));
    }

    pub fn drag(&self, path: &[[f64; 2]]) {
        self.pull(path);
        self.input("mouseup 1");
    }

    /// Where the first enabled control or text whose name starts with `name` is, from the top.
    #[track_caller]
    pub fn control(&self, name: &str) -> Rect {
        self.control_of(name, |_| true)
    }

    #[track_caller]
    fn control_of(&self, name: &str, has_role: impl Fn(&Value) -> bool) -> Rect {
        let fits = |control: &&Value| {
            control["name"].as_str().unwrap().starts_with(name)
                && control["enabled"] == true
                && has_role(&control["role"])
        };
        let find = || {
            self.latest()?["controls"].as_array()?.iter().filter(fits).map(rect).min_by(|a, b| a[1].total_cmp(&b[1]))
        };
        eventually(name, find)
    }

    /// Clicks a control, `fraction` of the way along it, once it has stopped moving.
    #[track_caller]
    pub fn click_along(&self, role: &str, name: &str, fraction: f64) {
        let place = || {
            let [left, top, right, bottom] = self.control_of(name, |found| found == role);
            [left + fraction * (right - left), (top + bottom) / 2.0]
        };
        eventually(name, || Some(place()).inspect(|&at| self.point(at)).filter(|&at| at == place()));
        self.input("click 1");
    }

    #[track_caller]
    pub fn click(&self, name: &str) {
        self.click_along("Button", name, 0.5);
    }

    /// Picks `entry` from the first list that shows `current`.
    #[track_caller]
    pub fn pick(&self, current: &str, entry: &str) {
        self.click_along("ComboBox", current, 0.5);
        self.click(entry);
    }

    /// Where a point of the unit square shows in a pane, at the usual zoom.
    pub fn place(&self, pane: usize, [x, y]: [f64; 2]) -> [f64; 2] {
        let [left, top, right, bottom] = rect(&self.status()["panes"][pane]);
        let side = (right - left).min(bottom - top);
        [(left + right) / 2.0 + (x - 0.5) * side, (top + bottom) / 2.0 - (y - 0.5) * side]
    }

    /// Gives input that ends the program, and says whether it ended well.
    pub fn close_by(&mut self, input: impl FnOnce(&Self)) -> bool {
        input(self);
        eventually("the window to close", || self.app.0.try_wait().unwrap()).success()
    }

    /// Presses a key without waiting for a frame, as there may be none.
    pub fn last_key(&self, key: &str) {
        self.xdotool(&format!("key {key}"));
    }
}
