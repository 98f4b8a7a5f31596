//! Shows what a command is doing: a run's iterations, and any phase that takes more than a moment.

use std::collections::VecDeque;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use osteon::{Iteration, Monitor};
use serde_json::json;

use super::arguments::Style;
use super::console;

const TICK: Duration = Duration::from_millis(200);
/// A phase is shown once it has lasted this long.
const MOMENT: Duration = Duration::from_secs(1);
/// Where stderr is no terminal, a line at this interval stands in for the bar.
const LOG_INTERVAL: Duration = Duration::from_secs(5);
/// The pace is that of this many recent iterations, as the first ones are slower.
const PACE_WINDOW: usize = 20;

/// What is going on.
#[derive(Clone, Copy)]
pub enum Activity<'a> {
    Named(&'static str),
    Run(&'a Monitor),
}

pub struct Progress {
    style: Style,
    quiet: bool,
    bar: Option<ProgressBar>,
    clock: Mutex<Clock>,
}

struct Clock {
    /// When the phase is next shown, unless an iteration comes first.
    next_phase: Instant,
    /// The run's seconds at which an iteration is next logged.
    next_line: f64,
    /// The run's seconds at the end of the recent iterations.
    times: VecDeque<f64>,
}

/// Does some work while another thread shows its phases.
pub fn during<T>(
    (style, quiet): (Style, bool),
    activity: Activity,
    work: impl FnOnce(&Progress) -> T,
) -> T {
    let bar = (style == Style::Bar && !quiet).then(ProgressBar::no_length);
    let bar = bar.filter(|bar| !bar.is_hidden()).map(|it| it.with_finish(ProgressFinish::AndClear));
    let clock = Clock { next_phase: Instant::now() + MOMENT, next_line: 0.0, times: [0.0].into() };
    let progress = &Progress { style, quiet, bar, clock: Mutex::new(clock) };
    if quiet {
        return work(progress);
    }
    std::thread::scope(|scope| {
        let (_alive, ended) = channel::<()>();
        // Without the thread the work is only less talkative.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let mut current = ("", Instant::now());
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                progress.tick(activity, &mut current);
            }
        });
        work(progress)
    })
}

impl Progress {
    fn clock(&self) -> MutexGuard<'_, Clock> {
        self.clock.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `current` is the last phase that was seen, and when it began.
    fn tick(&self, activity: Activity, current: &mut (&str, Instant)) {
        let (name, steps) = match activity {
            Activity::Named(name) => (name, None),
            Activity::Run(monitor) => match monitor.phase() {
                Some(phase) => (phase.name, phase.steps),
                None => return,
            },
        };
        let (mut clock, now) = (self.clock(), Instant::now());
        if name != current.0 {
            *current = (name, now - TICK);
            clock.next_phase = clock.next_phase.min(now + MOMENT);
        }
        if now < clock.next_phase {
            return;
        }
        let lasted = duration((now - current.1).as_secs_f64());
        if let Some(bar) = &self.bar {
            return draw(bar, steps, format!("{name}, {lasted}"));
        }
        clock.next_phase = now + LOG_INTERVAL;
        let steps = steps.map(|[done, total]| format!(" {done}/{total}")).unwrap_or_default();
        console::message(&format!("{name}{steps}, {lasted}"));
    }

    pub fn show(&self, step: &Iteration, cap: usize) {
        let mut clock = self.clock();
        clock.next_phase = Instant::now() + LOG_INTERVAL;
        let state = clock.state(step, cap);
        let is_due = step.seconds >= clock.next_line;
        if is_due {
            clock.next_line = step.seconds + LOG_INTERVAL.as_secs_f64();
        }
        // Writing may block, and the phase should then still be shown.
        drop(clock);
        if self.style == Style::Json {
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
        } else if let Some(bar) = &self.bar {
            draw(bar, Some([step.iteration, cap]), state);
        } else if !self.quiet && is_due {
            console::message(&format!("iteration {}/{cap}  {state}", step.iteration));
        }
    }
}

impl Clock {
    /// The time left is that to the cap; the stopping rule may end the run sooner.
    fn state(&mut self, step: &Iteration, cap: usize) -> String {
        if self.times == [0.0] && step.iteration > 1 {
            // A resumed run has spent its earlier seconds on all the earlier iterations.
            self.times[0] = step.seconds * (1.0 - 1.0 / step.iteration as f64);
        }
        let pace = (step.seconds - self.times[0]) / self.times.len() as f64;
        self.times.push_back(step.seconds);
        if self.times.len() > PACE_WINDOW {
            self.times.pop_front();
        }
        let left = duration(pace * cap.saturating_sub(step.iteration) as f64);
        let volume = step.volume_fraction.map(|volume| format!("  volume {volume:.3}"));
        let objective = console::figure(step.objective);
        format!("objective {objective}{}  up to {left} left", volume.unwrap_or_default())
    }
}

fn draw(bar: &ProgressBar, steps: Option<[usize; 2]>, message: String) {
    let [done, total] = steps.unwrap_or_default().map(|count| count as u64);
    if bar.length() != Some(total) {
        let template = if total > 0 { "[{bar:16}] {pos}/{len} {wide_msg}" } else { "{wide_msg}" };
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style.progress_chars("=> "));
        }
        bar.set_length(total);
    }
    bar.set_position(done);
    bar.set_message(message);
}

fn duration(seconds: f64) -> String {
    match seconds.ceil() as u64 {
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ ..7200 => format!("{} min", seconds.div_ceil(60)),
        seconds => format!("{:.1} h", seconds as f64 / 3600.0),
    }
}
