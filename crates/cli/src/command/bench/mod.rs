//! `osteon bench`: the same kernels and whole runs on the CPU and the GPU.
//!
//! It reaches below the public API, since kernels are no part of that.

mod kernels;

use std::ops::ControlFlow;
use std::process::ExitCode;
use std::time::Instant;

use osteon_core::backend::Backend;
use osteon_core::error::{Error, Result};
use osteon_core::grid::Grid;
use osteon_core::model::{DesignRules, LoadCase, Model};
use osteon_core::run;
use osteon_cpu::Cpu;
use osteon_gpu::{Context, Gpu, Projection, Tuning};
use serde_json::{Value, json};

use self::kernels::{PROJECTION, Timed, Timing};
use super::arguments::{Bench, Device, Style};
use super::{FAILED, Failure, Outcome, console};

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

fn measure<B: Backend>(make: impl Fn() -> Result<B>, model: &Model) -> Result<Vec<Timed>> {
    let mut all = kernels::all(make()?, model)?;
    let started = Instant::now();
    let report = run::optimise(make()?, model, &mut |_| ControlFlow::Continue(()))?;
    let timing = Timing { seconds: started.elapsed().as_secs_f64(), value: report.objective };
    all.push(Timed { name: "whole run", bytes: None, timing });
    Ok(all)
}

/// One row for each kernel and for the whole run.
fn rows(context: Option<&Context>, model: &Model) -> Result<Vec<Value>> {
    let cpu = measure(|| Ok(Cpu::new(model)), model)?;
    let gpu = context.map(|context| measure(|| Gpu::new(context, model), model)).transpose()?;
    let row = |name: &str, cpu: &Timed, gpu: Option<Timing>| {
        let bandwidth =
            |timing: Timing| Some(cpu.bytes? * model.states.len() as f64 / timing.seconds / 1e9);
        json!({
            "event": "measurement",
            "elements": model.grid.cells,
            "work": name,
            "cpu_seconds": cpu.timing.seconds,
            "gpu_seconds": gpu.map(|gpu| gpu.seconds),
            "cpu_gigabytes_per_second": bandwidth(cpu.timing),
            "gpu_gigabytes_per_second": gpu.and_then(bandwidth),
            "speedup": gpu.map(|gpu| cpu.timing.seconds / gpu.seconds),
            "difference": gpu.map(|gpu| (gpu.value / cpu.timing.value - 1.0).abs()),
        })
    };
    let mut rows = vec![];
    for (index, timed) in cpu.iter().enumerate() {
        rows.push(row(timed.name, timed, gpu.as_ref().map(|gpu| gpu[index].timing)));
        if let Some(context) = context.filter(|_| timed.name == PROJECTION) {
            let sorting = Tuning { projection: Projection::Sort, ..Tuning::default() };
            let gpu = Gpu::tuned(context, model, &Gpu::hierarchy(model), sorting)?;
            rows.push(row("projection by sort", timed, Some(kernels::projection(gpu, model)?)));
        }
    }
    Ok(rows)
}

fn table_line([elements, work]: [&str; 2], figures: [String; 6]) -> String {
    figures
        .iter()
        .fold(format!("{elements:<12} {work:<18}"), |line, figure| format!("{line} {figure:>10}"))
}

fn table_row(row: &Value) -> String {
    let figure = |key: &str, show: fn(f64) -> String| row[key].as_f64().map_or("-".into(), show);
    let (milliseconds, rate) =
        (|seconds| format!("{:.3}", 1e3 * seconds), |rate| format!("{rate:.2}"));
    let elements = format!("{}x{}x{}", row["elements"][0], row["elements"][1], row["elements"][2]);
    let figures = [
        figure("cpu_seconds", milliseconds),
        figure("gpu_seconds", milliseconds),
        figure("cpu_gigabytes_per_second", rate),
        figure("gpu_gigabytes_per_second", rate),
        figure("speedup", |ratio| format!("{ratio:.3}")),
        figure("difference", |share| format!("{share:.0e}")),
    ];
    table_line([&elements, row["work"].as_str().unwrap_or_default()], figures)
}

pub fn run(bench: &Bench) -> Outcome {
    let failed = |message: String| Failure { status: FAILED, message };
    let mut options = osteon::Options::default();
    options.threads = bench.threads;
    let cpu = osteon::devices(&options)?.swap_remove(0);
    let folder = bench.out.as_deref().map(osteon_io::results::ResultFolder::open).transpose();
    let folder = folder
        .map_err(|error| Failure { status: super::WRONG_INPUT, message: error.to_string() })?;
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
    let mut lines = vec![
        json!({ "event": "devices", "format": 1, "cpu": cpu, "gpu": gpu, "iterations": bench.iterations }),
    ];
    let heading = table_line(
        ["elements", "work"],
        ["cpu ms", "gpu ms", "cpu GB/s", "gpu GB/s", "speed-up", "difference"].map(String::from),
    );
    let heading = format!(
        "{cpu}\ngpu ({})\nwhole runs of {} iterations\n\n{heading}",
        gpu.as_deref().unwrap_or("none"),
        bench.iterations
    );
    console::result(&if as_json { lines[0].to_string() } else { heading })?;
    let started = Instant::now();
    for (index, across) in SIZES.into_iter().enumerate() {
        let begun = started.elapsed().as_secs_f64();
        let model = cantilever(across, bench.iterations as usize);
        let rows = match pool.install(|| rows(context.as_ref(), &model)) {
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
            console::result(&if as_json { row.to_string() } else { table_row(row) })?;
        }
        lines.extend(rows);
        // The next size takes up to eight times as long; there are always two.
        let now = started.elapsed().as_secs_f64();
        if index > 0 && now + 8.0 * (now - begun) > bench.seconds {
            break;
        }
    }
    if let Some(folder) = folder {
        folder
            .write_text("bench.json", &format!("{:#}\n", Value::from(lines)))
            .map_err(|error| failed(error.to_string()))?;
    }
    Ok(ExitCode::SUCCESS)
}
