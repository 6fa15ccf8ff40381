//! The pace against simulated GPUs, whose clocks are seen only through polls.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Instant;

use super::*;

const WANTED: Duration = Duration::from_millis(75);
const PIXELS: f32 = 3840.0 * 2160.0;
const TERAFLOPS: [f32; 7] = [0.1, 0.3, 1.0, 3.0, 10.0, 25.0, 50.0];
/// A quarter of the two seconds after which a driver resets the GPU.
const FAR_FROM_THE_WATCHDOG: f32 = 0.5;
/// Two coats and a sun, and four coats and eight suns, under real-time light.
const USUAL: f32 = 10.0;
const DEAREST: f32 = 76.0;

/// What is drawn.
#[derive(Clone)]
struct Subject {
    /// The rows of the mesh's bounding box, as shares of the picture, and how much of that box the mesh fills.
    rows: Range<f32>,
    fill: f32,
    /// Units of work in a pixel, and operations in a unit.
    weight: f32,
    operations: f32,
}

fn filling(weight: f32) -> Subject {
    Subject { rows: 0.0..1.0, fill: 1.0, weight, operations: 1000.0 }
}

/// A GPU with three slices in flight. Times are in seconds.
struct Simulation {
    pace: Pace,
    teraflops: f32,
    poll_interval: f64,
    origin: Instant,
    now: f64,
    /// Each slice's load, and when it was submitted and will end.
    running: VecDeque<(Load, f64, f64)>,
    last_end: [Instant; 2],
}

impl Simulation {
    fn new(pace: Pace, teraflops: f32, poll_interval: f64) -> Self {
        let origin = Instant::now();
        Self { pace, teraflops, poll_interval, origin, now: 0.0, running: VecDeque::new(), last_end: [origin; 2] }
    }

    fn retire_one(&mut self) {
        let (load, submitted, end) = self.running.pop_front().unwrap();
        let noticed = (end / self.poll_interval).ceil() * self.poll_interval;
        let at = |seconds: f64| self.origin + Duration::from_secs_f64(seconds);
        let end = [at((noticed - self.poll_interval).max(submitted)), at(noticed)];
        self.pace.learn(load, Elapsed::between(at(submitted), self.last_end, end), true);
        (self.now, self.last_end) = (self.now.max(noticed), end);
    }

    /// Returns each slice's time.
    fn sweep(&mut self, subject: &Subject) -> Vec<f32> {
        let (whole, mut start, mut times) = (PIXELS * subject.weight, 0.0, Vec::new());
        while start < 1.0 {
            if self.running.len() == 3 {
                self.retire_one();
            }
            let end = f32::min(start + self.pace.work(WANTED) / whole, 1.0);
            let covered = whole * (end.min(subject.rows.end) - start.max(subject.rows.start)).max(0.0);
            let load =
                Load { work: whole * (end - start), covered, starts_sweep: start == 0.0, ends_sweep: end == 1.0 };
            let seconds = 2e-4 + covered * subject.fill * subject.operations / (1e12 * self.teraflops);
            let begins = self.running.back().map_or(self.now, |last| last.2.max(self.now));
            self.running.push_back((load, self.now, begins + f64::from(seconds)));
            times.push(seconds);
            start = end;
        }
        (0..self.running.len()).for_each(|_| self.retire_one());
        times
    }

    /// A sweep of a new picture.
    fn frame(&mut self, subject: &Subject) -> Vec<f32> {
        self.pace.restart();
        self.sweep(subject)
    }
}

/// Each GPU, polled as a thread does it and as a display's refresh does.
fn simulations(pace: Pace) -> impl Iterator<Item = Simulation> {
    TERAFLOPS.into_iter().flat_map(move |speed| [5e-4, 1.0 / 60.0].map(|poll| Simulation::new(pace, speed, poll)))
}

fn longest(times: &[f32]) -> f32 {
    times.iter().copied().fold(0.0, f32::max)
}

#[test]
fn a_fast_gpu_draws_a_4k_frame_in_one_pass() {
    for mut gpu in simulations(Pace::for_shading()).filter(|gpu| gpu.teraflops >= 3.0) {
        let counts = [(); 4].map(|()| gpu.frame(&filling(USUAL)).len());
        let learning = if gpu.poll_interval < 1e-3 { 1 } else { 3 };
        assert!(counts[0] == 20 && counts[learning..].iter().all(|&count| count == 1), "{}: {counts:?}", gpu.teraflops);
    }
}

#[test]
fn a_slice_takes_about_as_long_as_is_wanted_on_any_gpu() {
    for mut gpu in simulations(Pace::for_shading()) {
        let frames = [(); 6].map(|()| gpu.frame(&filling(DEAREST)));
        assert!(longest(&frames.concat()) < 1.3 * WANTED.as_secs_f32(), "{}", gpu.teraflops);
        assert!(frames[5].len() == 1 || longest(&frames[5]) > 0.5 * WANTED.as_secs_f32(), "{}", gpu.teraflops);
    }
}

#[test]
fn a_mesh_that_suddenly_fills_the_screen_stays_far_from_the_watchdog() {
    let out_of_sight = Subject { rows: 0.0..0.0, ..filling(DEAREST) };
    let distant = Subject { rows: 0.499..0.501, fill: 0.3, ..filling(DEAREST) };
    let cheap_and_slender = Subject { fill: 0.5, operations: 350.0, ..filling(USUAL) };
    for before in [out_of_sight, distant, cheap_and_slender] {
        for mut gpu in simulations(Pace::for_shading()) {
            (0..8).for_each(|_| drop(gpu.frame(&before)));
            let [first, second] = [(); 2].map(|()| longest(&gpu.frame(&filling(DEAREST))));
            assert!(first < FAR_FROM_THE_WATCHDOG && second < 0.1, "{}: {first} s, then {second} s", gpu.teraflops);
        }
    }
}

#[test]
fn empty_rows_do_not_enlarge_the_traced_slices_that_meet_the_mesh() {
    for rows in [0.75..1.0, 0.0..0.25, 0.5..0.55, 0.0..1.0] {
        let subject = Subject { rows, fill: 1.0, weight: 1.0, operations: 3e5 };
        for mut gpu in simulations(Pace::for_paths(false)) {
            let sweeps = [(); 6].map(|()| gpu.sweep(&subject));
            assert!(longest(&sweeps[0]) < FAR_FROM_THE_WATCHDOG && longest(&sweeps[1..].concat()) < 0.1);
            assert!(sweeps[5].len() == 1 || longest(&sweeps[5]) > 0.03, "{}", gpu.teraflops);
        }
    }
}

/// As when the caller has spent a second building a pipeline.
#[test]
fn an_end_that_is_noticed_late_does_not_slow_the_pace() {
    let mut gpu = Simulation::new(Pace::for_shading(), 10.0, 5e-4);
    gpu.frame(&filling(USUAL));
    gpu.poll_interval = 1.0;
    assert_eq!([(); 3].map(|()| gpu.frame(&filling(USUAL)).len()), [1; 3]);
}
