//! What the window asks of a GPU at 4K, and how fast it starts and follows a drag on a software driver.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use testkit::Viewer;
use testkit::desktop::Desktop;
use testkit::driver::{self, Calls};

const UHD: [usize; 2] = [3840, 2160];
pub const SMALL: [usize; 2] = [1280, 720];
/// What the panels take of a window, at a scale of 1.
pub const PANELS: [usize; 2] = [380, 46];
const MIDDLE_ROW: u32 = 400;
const TWO_COATS_AND_A_SUN: &str = "--shape bowl --material varnished-lacquer --sun 1,2,1 --env white";
/// No slice or pipeline takes a software driver this long.
const QUIET: Duration = Duration::from_secs(8);

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Part {
    Calls,
    Memory,
    Drag,
}

fn wait_until_quiet(viewer: &Viewer) -> Result<Calls> {
    let mut last = Calls::default();
    loop {
        std::thread::sleep(QUIET);
        let calls = Calls::read(viewer)?;
        if std::mem::replace(&mut last, calls) == calls {
            ensure!(calls.submissions[1] > 0, "the window has drawn nothing");
            return Ok(calls);
        }
    }
}

/// The calls for the picture after one small turn of the camera, and the most memory up to then. An earlier turn lets
/// the window measure the GPU. One that `is_instant` does no work, so it stands for the fastest card.
fn calls(size: [usize; 2], options: &str, is_instant: bool) -> Result<Calls> {
    let (viewer, desktop) = (&crate::places::viewer()?, Desktop::start(size)?);
    if is_instant {
        viewer.write("gpu-instant", "")?;
    }
    Calls::clear(viewer)?;
    let _window = desktop.open(&mut driver::command(viewer, &format!("{TWO_COATS_AND_A_SUN} {options}"))?, 1.0)?;
    let turn = || desktop.xdo("mousemove 900 400 sleep 1 mousedown 1 sleep 1 mousemove 920 400 sleep 1 mouseup 1");
    wait_until_quiet(viewer)?;
    turn()?;
    let earlier = wait_until_quiet(viewer)?;
    Calls::clear(viewer)?;
    turn()?;
    wait_until_quiet(viewer).map(|calls| Calls { peak_memory: calls.peak_memory.max(earlier.peak_memory), ..calls })
}

fn print_calls() -> Result<()> {
    println!("| at 3840×2160 | submissions | waits | largest new image, texels |\n|---|--:|--:|--:|");
    for (name, lighting, is_instant) in [
        ("A real-time frame, on a GPU that takes no time", "realtime", true),
        ("A preview and a real-time frame, at lavapipe's speed", "realtime", false),
        ("A preview and a traced sample, at lavapipe's speed", "traced", false),
    ] {
        let calls = calls(UHD, &format!("--lighting {lighting} --samples 1"), is_instant)?;
        println!("| {name} | {} | {} | {} |", calls.submissions[1], calls.waits[1], calls.largest_image);
    }
    Ok(())
}

/// From far enough away that a sample is traced before the window's time for refining is up.
fn print_memory() -> Result<()> {
    let peak = |size: [usize; 2]| {
        let calls = calls(size, "--samples 1 --ortho 40 --ground none", false)?;
        anyhow::Ok([calls.peak_memory as f64, ((size[0] - PANELS[0]) * (size[1] - PANELS[1])) as f64])
    };
    let ([small, few], [large, many]) = (peak(UHD.map(|side| side / 2))?, peak(UHD)?);
    println!(
        "\nRefining at 3840×2160 takes {:.0} MB, which is {:.0} bytes for each pixel of the window.",
        large / 1e6,
        large / (UHD[0] * UHD[1]) as f64
    );
    println!("Each further pixel of the picture takes {:.0} bytes.", (large - small) / (many - few));
    Ok(())
}

/// A row of the window's picture.
fn seen(desktop: &Desktop, row: u32) -> Result<Vec<[u8; 3]>> {
    Ok(desktop.row(row)?.split_off(PANELS[0] + 10))
}

pub fn wait_for_picture(desktop: &Desktop) -> Result<()> {
    let start = Instant::now();
    while seen(desktop, MIDDLE_ROW)?.iter().all(|pixel| pixel[1] < 80) {
        ensure!(start.elapsed().as_secs() < 60, "the window shows no picture");
        std::thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}

/// Different pictures a second on the screen while the mouse drags to and fro from this place, as seen in one row. A
/// first drag is not counted, since it builds pipelines.
pub fn drag_rate(desktop: &Desktop, [x, y]: [usize; 2], row: u32) -> Result<f32> {
    std::thread::sleep(2 * QUIET);
    let drag = |steps: usize| {
        let [there, back] = ["1", "-1"].map(|by| format!(" sleep 0.008 mousemove_relative -- {by} 0").repeat(steps));
        desktop.xdo(&format!("mousemove {x} {y} sleep 0.3 mousedown 1{there}{back} mouseup 1"))
    };
    drag(150)?;
    std::thread::scope(|scope| {
        let (mouse, start) = (scope.spawn(|| drag(450)), Instant::now());
        let (mut last, mut pictures) = (seen(desktop, row)?, 0u16);
        while !mouse.is_finished() {
            std::thread::sleep(Duration::from_millis(5));
            let now = seen(desktop, row)?;
            pictures += u16::from(now != last);
            last = now;
        }
        Ok(f32::from(pictures) / start.elapsed().as_secs_f32())
    })
}

/// Seconds to the first picture, and the rate of an orbit.
fn drag() -> Result<[f32; 2]> {
    let (viewer, desktop, start) = (crate::places::viewer()?, Desktop::start(SMALL)?, Instant::now());
    let _window = desktop.open(viewer.command("").env("MESA_SHADER_CACHE_DISABLE", "true"), 1.0)?;
    wait_for_picture(&desktop)?;
    Ok([start.elapsed().as_secs_f32(), drag_rate(&desktop, [600, 300], MIDDLE_ROW)?])
}

/// Measures two figures three times, and gives the median of each.
pub fn medians_of_three(measure: impl Fn() -> Result<[f32; 2]>) -> Result<[f32; 2]> {
    let runs = [measure()?, measure()?, measure()?];
    Ok([0, 1].map(|figure| {
        let mut values = runs.map(|run| run[figure]);
        values.sort_by(f32::total_cmp);
        values[1]
    }))
}

fn print_drag() -> Result<()> {
    let [first, rate] = medians_of_three(drag)?;
    println!("\nAt 1280×720 the first picture takes {first:.1} s, and a drag shows {rate:.1} pictures a second.");
    Ok(())
}

pub fn run(parts: &[Part]) -> Result<()> {
    let all =
        [(Part::Calls, print_calls as fn() -> Result<()>), (Part::Memory, print_memory), (Part::Drag, print_drag)];
    all.iter().filter(|(part, _)| parts.is_empty() || parts.contains(part)).try_for_each(|(_, print)| print())
}
