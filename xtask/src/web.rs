//! `cargo xtask web`: the viewer as a static site.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::commands::{Outcome, cargo, install_packages, npm, root, run, side_by_side, target};
use crate::system;
use crate::wasm::{TARGET, cargo_for_wasm};

const WEB: &str = "web";
/// A browser keeps its files for each port, so this one is tried first.
const PORT: u16 = 8417;
const TYPES: [(&str, &str); 5] = [
    ("html", "text/html; charset=utf-8"),
    ("js", "text/javascript"),
    ("css", "text/css"),
    ("wasm", "application/wasm"),
    ("jpg", "image/jpeg"),
];

fn build_folder() -> PathBuf {
    target().join("web-build")
}

fn tools_folder() -> PathBuf {
    target().join("web-tools")
}

fn compile() -> Outcome {
    run(&mut cargo_for_wasm("build --package viewer --profile web", &build_folder())?)
}

/// It must have the very version of the crate that the viewer is built with.
fn install_bindgen() -> Outcome {
    let lock = fs::read_to_string(root().join("Cargo.lock"))?;
    let entry = lock.split("name = \"wasm-bindgen\"").nth(1).and_then(|rest| rest.split('"').nth(1));
    let version = entry.ok_or("Cargo.lock has no wasm-bindgen; restore it")?;
    let mut install = cargo("install --quiet wasm-bindgen-cli --bin wasm-bindgen --version");
    // It does nothing if that is there. Optimising it would take longer than it saves.
    run(install.arg(version).arg("--root").arg(tools_folder()).env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0"))
}

/// Returns the site's folder.
pub fn build() -> Outcome<PathBuf> {
    // Linking takes minutes on one core, which leaves the others free.
    side_by_side(&[compile as fn() -> Outcome, install_bindgen], |step| step())?;
    let (site, module) = (target().join("web"), build_folder().join(TARGET).join("web/celadon.wasm"));
    if site.exists() {
        fs::remove_dir_all(&site)?;
    }
    let options = ["--target", "web", "--no-typescript", "--remove-name-section", "--remove-producers-section"];
    let mut bindgen = Command::new(tools_folder().join("bin/wasm-bindgen"));
    run(bindgen.args(options).arg("--out-dir").arg(&site).arg(module))?;
    for entry in fs::read_dir(root().join(WEB).join("src"))? {
        let entry = entry?;
        if entry.path().extension().is_some_and(|extension| extension != "ts") {
            fs::copy(entry.path(), site.join(entry.file_name()))?;
        }
    }
    fs::copy(root().join("docs/figures/tea-set.jpg"), site.join("picture.jpg"))?;
    println!("The site is in {}", site.display());
    Ok(site)
}

/// Only a file that is listed in the site's own folder is ever sent.
fn answer(site: &Path, mut stream: &TcpStream) -> Outcome {
    let head: Vec<String> =
        BufReader::new(stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).take(100).collect();
    let asked = head.first().and_then(|line| line.split([' ', '?']).nth(1)).unwrap_or_default();
    let name = Some(asked.trim_start_matches('/')).filter(|name| !name.is_empty()).unwrap_or("index.html");
    let file = fs::read_dir(site)?.flatten().find(|entry| entry.file_name() == name);
    let body = file.and_then(|entry| fs::read(entry.path()).ok());
    let kind =
        TYPES.iter().find(|(extension, _)| name.ends_with(extension)).map_or("application/octet-stream", |own| own.1);
    let (status, body) = body.map_or(("404 Not Found", Vec::new()), |body| ("200 OK", body));
    write!(stream, "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\n", body.len())?;
    write!(stream, "Cache-Control: no-cache\r\nConnection: close\r\n\r\n")?;
    Ok(stream.write_all(&body)?)
}

pub fn serve(site: &Path) -> Outcome {
    let listener =
        TcpListener::bind((Ipv4Addr::LOCALHOST, PORT)).or_else(|_| TcpListener::bind((Ipv4Addr::LOCALHOST, 0)))?;
    let address = format!("http://{}/", listener.local_addr()?);
    println!("It is served at {address} until you press Ctrl+C.");
    let opener = if cfg!(windows) {
        "explorer"
    } else if cfg!(target_os = "macos") {
        "open"
    } else {
        "xdg-open"
    };
    std::thread::scope(|scope| {
        scope.spawn(|| system::has_display().then(|| Command::new(opener).arg(&address).status()));
        listener.incoming().flatten().for_each(|stream| _ = scope.spawn(move || answer(site, &stream).ok()));
    });
    Ok(())
}

/// Lints the viewer for WebAssembly, and the page's scripts.
fn lint() -> Outcome {
    let mut clippy = cargo_for_wasm("clippy --package viewer --profile web", &build_folder())?;
    run(clippy.args(["--", "--deny", "warnings"]))?;
    run(&mut npm(WEB, "run --silent lint"))
}

/// Tests the site against this desktop viewer. The browser compiles shaders on one core, so the lints run beside it.
pub fn check(viewer: &Path) -> Outcome {
    install_packages(WEB)?;
    let site = build()?;
    let test = || run(npm(WEB, "test").env("CELADON_SITE", &site).env("CELADON", viewer));
    side_by_side(&[&test as &(dyn Fn() -> Outcome + Sync), &lint], |step| step())
}
