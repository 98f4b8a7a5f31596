//! `osteon bench`: the same kernels and whole runs on the CPU and the GPU.
//!
//! It reaches below the public API, since kernels are no part of that.

mod kernels;
mod least;
mod table;

use std::process::ExitCode;
use std::sync::mpsc::channel;
use std::time::Instant;

use osteon_core::backend::Backend;
use osteon_core::error::{Error, Result};
use osteon_core::grid::Grid;
use osteon_core::model::{DesignRules, LoadCase, Model};
use osteon_core::run::Control;
use osteon_core::stiffest;
use osteon_cpu::{Cpu, Limits};
use osteon_gpu::{Context, Fitting, Gpu, Tuning};
use serde_json::{Value, json};

use self::kernels::{PROJECTION, Timed, Timing};
use self::least::Cost;
use super::arguments::{Bench, Device, Style};
use super::console;
use super::exit::{FAILED, Failure, Outcome};

/// Cells across the cantilevers, which are twice as long.
const SIZES: [usize; 5] = [8, 16, 32, 64, 128];

/// A cantilever with a load on the far lower edge.
fn cantilever(across: usize, iterations: usize) -> Model {
    let grid = Grid::unit(&[2 * across, across, across]);
    let nodes = || grid.node_shape().points();
    let edge = nodes().enumerate().filter(|&(_, [x, _, z])| x == 2 * across && z == 0);
    let case = LoadCase::new("main", edge.map(|(node, _)| (node, [0.0, 0.0, -1.0])).collect());
    let held = nodes().map(|[x, ..]| if x == 0 { 7 } else { 0 }).collect();
    let mut model = Model::new(grid, DesignRules::new(0.3), held, vec![case]);
    (model.solver.max_iterations, model.solver.tolerance) = (iterations, 0.0);
    model
}

/// `timed` serves the whole run, and `make` all else.
fn measure<B: Backend>(
    make: impl Fn() -> Result<B>,
    timed: impl FnOnce(B) -> B,
    model: &Model,
) -> Result<Vec<Timed>> {
    let mut all = kernels::all(make()?, model)?;
    all.push(kernels::iteration(make()?, model)?);
    let started = Instant::now();
    let (report, _) = stiffest::optimise(timed(make()?), model, Control::default())?;
    let seconds = started.elapsed().as_secs_f64();
    let timing = Timing { seconds, value: report.objective, counts: None };
    all.push(Timed { name: "whole run", least: None, timing });
    Ok(all)
}

/// The seconds in each phase of a run that has just ended, from the times at which they began.
fn phases(seconds: f64, marks: Vec<(&str, Instant)>) -> Value {
    let ends = marks.iter().skip(1).map(|mark| mark.1).chain([Instant::now()]);
    let mut phases = vec![("set-up", seconds)];
    for (&(name, start), end) in marks.iter().zip(ends) {
        let seconds = (end - start).as_secs_f64();
        phases[0].1 -= seconds;
        match phases.iter_mut().find(|phase| phase.0 == name) {
            Some(phase) => phase.1 += seconds,
            None => phases.push((name, seconds)),
        }
    }
    phases.iter().map(|(name, seconds)| json!({ "phase": name, "seconds": seconds })).collect()
}

fn row(
    name: &str,
    model: &Model,
    limits: Limits,
    cpu: &Timed,
    gpu: Option<(Timing, Option<Cost>)>,
) -> Value {
    let elements = model.states.len() as f64;
    let bandwidth =
        |timing: Timing, least: Option<Cost>| Some(least?.bytes * elements / timing.seconds / 1e9);
    let roofline = |least: Cost| elements * limits.seconds(least.bytes, least.flops);
    let (gpu, least) = (gpu.map(|gpu| gpu.0), gpu.and_then(|gpu| gpu.1));
    let counts = gpu.and_then(|gpu| gpu.counts);
    json!({
        "event": "measurement",
        "elements": model.grid.cells,
        "work": name,
        "cpu_seconds": cpu.timing.seconds,
        "gpu_seconds": gpu.map(|gpu| gpu.seconds),
        "cpu_gigabytes_per_second": bandwidth(cpu.timing, cpu.least),
        "gpu_gigabytes_per_second": gpu.and_then(|gpu| bandwidth(gpu, least)),
        "speedup": gpu.map(|gpu| cpu.timing.seconds / gpu.seconds),
        "difference": gpu.map(|gpu| (gpu.value / cpu.timing.value - 1.0).abs()),
        "cpu_roofline_share": cpu.least.map(|least| roofline(least) / cpu.timing.seconds),
        "gpu_dispatches": counts.map(|[dispatches, _]| dispatches),
        "least_dispatches": least.map(|least| least.dispatches),
        "gpu_bytes": counts.map(|[_, bytes]| bytes / elements),
        "least_bytes": least.map(|least| least.bytes),
    })
}

/// One row for each kernel, for an iteration and for the whole run.
fn rows(context: Option<&Context>, limits: Limits, model: &Model) -> Result<Vec<Value>> {
    let (sender, marks) = channel();
    let cpu = measure(|| Ok(Cpu::new(model)), |cpu| cpu.announcing_phases(sender), model)?;
    let phases = phases(cpu[cpu.len() - 1].timing.seconds, marks.try_iter().collect());
    let gpu = context.map(|context| measure(|| Gpu::new(context, model), |gpu| gpu, model));
    let gpu = gpu.transpose()?;
    let mut rows = vec![];
    for (index, timed) in cpu.iter().enumerate() {
        let gpu = gpu.as_ref().map(|gpu| (gpu[index].timing, gpu[index].least));
        rows.push(row(timed.name, model, limits, timed, gpu));
        if let Some(context) = context.filter(|_| timed.name == PROJECTION) {
            let sorting = Tuning { fitting: Fitting::Sort, ..Tuning::default() };
            let gpu = Gpu::tuned(context, model, &Gpu::hierarchy(model), sorting)?;
            let gpu = Some((kernels::projection(gpu, model)?, timed.least));
            rows.push(row("projection by sort", model, limits, timed, gpu));
        }
    }
    let whole_run = rows.len() - 1;
    rows[whole_run]["cpu_phases"] = phases;
    Ok(rows)
}

pub fn run(bench: &Bench) -> Outcome {
    let failed = |message: String| Failure { status: FAILED, message };
    let mut options = osteon::Options::default();
    options.threads = bench.threads;
    let cpu = osteon::devices(&options)?.swap_remove(0);
    let folder = bench.out.as_deref().map(osteon_io::results::ResultFolder::open).transpose();
    let folder = folder.map_err(|error| Failure {
        status: super::exit::WRONG_INPUT,
        message: error.to_string(),
    })?;
    let adapter = osteon_gpu::adapters().into_iter().next().filter(|_| bench.device != Device::Cpu);
    if adapter.is_none() && bench.device == Device::Gpu {
        return Err(failed("no GPU adapter was found; use --device cpu".into()));
    }
    let context = adapter
        .as_ref()
        .map(|adapter| adapter.open())
        .transpose()
        .map_err(|error| failed(error.to_string()))?;
    let gpu = adapter.map(|adapter| adapter.description());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(bench.threads.unwrap_or(0)).build();
    let pool = pool.map_err(|error| failed(error.to_string()))?;

    let as_json = bench.progress == Style::Json;
    let limits = pool.install(Limits::measure);
    let mut lines = vec![json!({
        "event": "devices",
        "format": 1,
        "cpu": cpu,
        "gpu": gpu,
        "iterations": bench.iterations,
        "cpu_gigabytes_per_second": limits.bytes_per_second / 1e9,
        "cpu_gigaflops": limits.flops_per_second / 1e9,
    })];
    console::result(&if as_json { lines[0].to_string() } else { table::heading(&lines[0]) })?;
    let started = Instant::now();
    for (index, across) in SIZES.into_iter().enumerate() {
        let begun = started.elapsed().as_secs_f64();
        let model = cantilever(across, bench.iterations as usize);
        let rows = match pool.install(|| rows(context.as_ref(), limits, &model)) {
            Ok(rows) => rows,
            // The smaller sizes stand if the GPU cannot hold a larger one.
            Err(Error::Device(reason)) if index > 0 => {
                if !bench.quiet {
                    console::message(&format!("stopping: {reason}"));
                }
                break;
            }
            Err(error) => return Err(failed(error.to_string())),
        };
        for row in &rows {
            console::result(&if as_json { row.to_string() } else { table::row(row) })?;
        }
        lines.extend(rows);
        // The next size takes up to eight times as long; there are always two.
        let now = started.elapsed().as_secs_f64();
        if index > 0 && now + 8.0 * (now - begun) > bench.seconds {
            break;
        }
    }
    if !as_json {
        console::result(&table::report(&lines))?;
    }
    if let Some(folder) = folder {
        folder
            .write_text("bench.json", &format!("{:#}\n", Value::from(lines)))
            .map_err(|error| failed(error.to_string()))?;
        folder.warnings().iter().for_each(|it| console::message(&format!("warning: {it}")));
    }
    Ok(ExitCode::SUCCESS)
}
