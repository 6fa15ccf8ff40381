//! The time to the first picture in a browser beside the desktop's, both on SwiftShader and as seen on the screen.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::Result;
use testkit::desktop::{Desktop, Process};

use crate::frames::{SMALL, medians_of_three, wait_for_picture};

const FLAGS: &str = "--kiosk --test-type --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --enable-unsafe-webgpu --enable-unsafe-swiftshader \
    --enable-features=Vulkan --use-angle=swiftshader --use-webgpu-adapter=swiftshader --use-vulkan=swiftshader";
const WESTON: &str = "--backend=x11-backend.so --use-pixman --shell=kiosk-shell.so --socket=own";
/// Chromium's own start, or Weston's, is over by then.
const START: Duration = Duration::from_secs(5);

/// `cargo xtask site` names SwiftShader as the Vulkan driver. That cannot present to an Xlib window, so
/// the viewer runs in Weston.
fn on_the_desktop() -> Result<Duration> {
    let (scratch, desktop) = (crate::places::viewer()?, Desktop::start(SMALL)?);
    scratch.write("weston.ini", "[shell]\nbackground-color=0xff000000\n")?;
    let (mut weston, [width, height]) = (Command::new("weston"), SMALL);
    weston.args(WESTON.split(' ')).args([format!("--width={width}"), format!("--height={height}")]);
    weston.arg(format!("--config={}", scratch.path("weston.ini").display())).env("XDG_RUNTIME_DIR", scratch.path(""));
    let _weston = desktop.show(weston.stderr(Stdio::null()))?;
    std::thread::sleep(START);
    let (mut viewer, start) = (scratch.command(""), Instant::now());
    viewer.env("WAYLAND_DISPLAY", scratch.path("own"));
    let _window = Process(viewer.spawn()?);
    wait_for_picture(&desktop).map(|()| start.elapsed())
}

/// From a click on a link, in a new profile.
fn in_a_browser(address: &str) -> Result<Duration> {
    let (scratch, desktop) = (crate::places::viewer()?, Desktop::start(SMALL)?);
    let link = serde_json::to_string(address)?.replace('<', "\\x3c");
    scratch.write("link.html", format!("<body bgcolor=black><script>onclick = () => location = {link}</script>"))?;
    let mut browser = Command::new("chromium");
    browser.args(FLAGS.split(' ')).arg(format!("--window-size={},{}", SMALL[0], SMALL[1])).arg("--window-position=0,0");
    browser.arg(format!("--user-data-dir={}", scratch.path("profile").display())).arg(scratch.path("link.html"));
    // As root it does not start with a sandbox.
    if testkit::output(Command::new("id").arg("-u"))?.trim() == "0" {
        browser.arg("--no-sandbox");
    }
    let _browser = desktop.show(browser.stderr(Stdio::null()))?;
    std::thread::sleep(START);
    desktop.xdo("mousemove 700 20 click 1")?;
    let start = Instant::now();
    wait_for_picture(&desktop).map(|()| start.elapsed())
}

pub fn run(address: &str) -> Result<()> {
    let both = || Ok([on_the_desktop()?, in_a_browser(address)?].map(|time| time.as_secs_f32()));
    let [desktop, browser] = medians_of_three(both)?;
    let ratio = browser / desktop;
    println!("The first picture takes {browser:.1} s in Chromium and {desktop:.1} s on the desktop: {ratio:.2} times.");
    Ok(())
}
