//! Shows a run's iterations as they happen.

use std::collections::VecDeque;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use osteon::Iteration;
use serde_json::json;

use super::arguments::{Job, Style};
use super::console;

const SECONDS_BETWEEN_LOG_LINES: f64 = 5.0;
/// The pace is that of this many recent iterations, as the first ones are slower.
const PACE_WINDOW: usize = 20;

pub struct Progress {
    display: Display,
    cap: usize,
    /// When the recent iterations ended.
    times: VecDeque<f64>,
}

enum Display {
    Nothing,
    Json,
    Bar(ProgressBar),
    /// Stderr is no terminal, so a line now and then stands in for the bar.
    Log {
        next: f64,
    },
}

impl Progress {
    pub fn new(job: &Job, cap: usize) -> Self {
        let display = match job.progress {
            Style::Json => Display::Json,
            Style::Bar if job.quiet => Display::Nothing,
            Style::Bar => bar(cap).map_or(Display::Log { next: 0.0 }, Display::Bar),
        };
        Self { display, cap, times: VecDeque::from([0.0]) }
    }

    pub fn show(&mut self, step: &Iteration) {
        let state = self.state(step);
        match &mut self.display {
            Display::Json => {
                let line = json!({
                    "event": "iteration",
                    "iteration": step.iteration,
                    "objective": step.objective,
                    "volume_fraction": step.volume_fraction,
                    "change": step.change,
                    "seconds": step.seconds,
                });
                // The result files are still worth having; the last line reports a lasting fault.
                let _ = console::result(&line.to_string());
            }
            Display::Bar(bar) => {
                bar.set_position(step.iteration as u64);
                bar.set_message(state);
            }
            Display::Log { next } if step.seconds >= *next => {
                *next = step.seconds + SECONDS_BETWEEN_LOG_LINES;
                console::message(&format!("iteration {}/{}  {state}", step.iteration, self.cap));
            }
            Display::Log { .. } | Display::Nothing => {}
        }
    }

    /// The time left is that to the cap; the stopping rule may end the run sooner.
    fn state(&mut self, step: &Iteration) -> String {
        if self.times == [0.0] && step.iteration > 1 {
            // A resumed run has spent its earlier seconds on all the earlier iterations.
            self.times[0] = step.seconds * (1.0 - 1.0 / step.iteration as f64);
        }
        let pace = (step.seconds - self.times[0]) / self.times.len() as f64;
        self.times.push_back(step.seconds);
        if self.times.len() > PACE_WINDOW {
            self.times.pop_front();
        }
        let left = duration(pace * self.cap.saturating_sub(step.iteration) as f64);
        let volume = step.volume_fraction.map(|volume| format!("  volume {volume:.3}"));
        let objective = console::figure(step.objective);
        format!("objective {objective}{}  up to {left} left", volume.unwrap_or_default())
    }
}

fn bar(cap: usize) -> Option<ProgressBar> {
    let style = ProgressStyle::with_template("[{bar:16}] {pos}/{len} {wide_msg}").ok()?;
    let bar = ProgressBar::new(cap as u64).with_style(style.progress_chars("=> "));
    (!bar.is_hidden()).then(|| bar.with_finish(ProgressFinish::AndClear))
}

fn duration(seconds: f64) -> String {
    match seconds.ceil() as u64 {
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ ..7200 => format!("{} min", seconds.div_ceil(60)),
        seconds => format!("{:.1} h", seconds as f64 / 3600.0),
    }
}
