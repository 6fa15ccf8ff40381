//! What the machine must have, and installing it on Debian and Ubuntu.

use std::path::Path;
use std::process::Command;

use crate::commands::{Outcome, run};

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Running,
    Testing,
    /// The tests of the plugins and of the tools that are not Rust.
    Plugins,
    Portability,
}

const WINDOW: [&str; 7] =
    ["libvulkan1", "libx11-6", "libx11-xcb1", "libxcursor1", "libxi6", "libxkbcommon0", "libxkbcommon-x11-0"];
const DRIVERS: &str = "mesa-vulkan-drivers";
const PORTABILITY: [&str; 6] =
    [DRIVERS, "wine", "wine64", "gcc-mingw-w64-x86-64-win32", "chromium-common", "vulkan-validationlayers"];
const TESTS: [&str; 8] =
    [DRIVERS, "mono-mcs", "xvfb", "xdotool", "glslang-tools", "libegl1", "libegl-mesa0", "libgl1-mesa-dri"];
/// Mitsuba aborts on older versions of LLVM.
const PLUGINS: [&str; 3] = ["libllvm19", "cppcheck", "python3-venv"];
/// What Blender's Python module is linked to.
const BLENDER: [&str; 5] = ["libgl1", "libsm6", "libxfixes3", "libxrender1", "libxxf86vm1"];
const BROWSERS: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];

pub fn has_display() -> bool {
    !cfg!(target_os = "linux")
        || ["DISPLAY", "WAYLAND_DISPLAY"]
            .iter()
            .any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()))
}

/// The manifest of a second software driver for Vulkan.
pub fn swiftshader() -> Outcome<&'static str> {
    const MANIFEST: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";
    match Path::new(MANIFEST).exists() {
        true => Ok(MANIFEST),
        false => Err(format!("{MANIFEST} is missing; it comes with Debian's chromium-common").into()),
    }
}

/// What a command prints, if it can be run.
fn ask(program: &str, arguments: &[&str]) -> Option<String> {
    Command::new(program)
        .args(arguments)
        .output()
        .ok()
        .map(|output| String::from_utf8_lossy(&output.stdout).into_owned())
}

fn has_driver() -> bool {
    let listed = |folder: &&str| std::fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some());
    ["/dev/dri", "/dev/nvidia0"].iter().any(|device| Path::new(device).exists())
        && ["/usr/share/vulkan/icd.d", "/etc/vulkan/icd.d"].iter().any(listed)
}

pub fn provide(need: Need) -> Outcome {
    // Metal and DX12 come with their systems.
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    let mut packages = WINDOW.to_vec();
    match need {
        Need::Testing => packages.extend(TESTS),
        Need::Plugins => packages.extend(PLUGINS.into_iter().chain(BLENDER).chain(TESTS)),
        Need::Portability => packages.extend(PORTABILITY),
        Need::Running if !has_driver() => packages.push(DRIVERS),
        Need::Running => {}
    }
    if matches!(need, Need::Plugins | Need::Portability) && ask("npm", &["--version"]).is_none() {
        packages.push("npm");
    }
    let has_browser = || BROWSERS.iter().any(|browser| ask(browser, &["--version"]).is_some());
    if need == Need::Plugins && std::env::var_os("CHROMIUM").is_none() && !has_browser() {
        packages.push(BROWSERS[0]);
    }
    if ask("apt-get", &["--version"]).is_none() {
        eprintln!(
            "This needs a Vulkan loader and driver and the X libraries. Install your system's equivalents of: {}",
            packages.join(" ")
        );
        return Ok(());
    }
    packages.retain(|package| {
        !ask("dpkg-query", &["--show", "--showformat=${Status}", package])
            .is_some_and(|status| status.contains("ok installed"))
    });
    if packages.is_empty() {
        return Ok(());
    }
    let as_root = ask("id", &["-u"]).is_some_and(|id| id.trim() == "0");
    let apt = || {
        let mut command = Command::new(if as_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
        command
    };
    // One unreachable source fails the update, while the lists that did arrive may be enough.
    run(apt().arg("update")).unwrap_or_else(|error| eprintln!("warning: {error}"));
    run(apt().args(["install", "--yes", "--no-install-recommends"]).args(packages))
}
