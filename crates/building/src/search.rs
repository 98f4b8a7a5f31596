//! The peaks of a stiff building, by branch and bound: a span of time is halved only while it
//! could hold a relevant peak, down to a few steps of the series.

use std::cell::OnceCell;

use crate::chain::Chain;
use crate::crests::{combine, crests, may_exceed, size};
use crate::envelope::{Envelope, Stretch};
use crate::leaps::Leaps;
use crate::pace::{BOUND_WORK, Pace, leap_work};
use crate::peaks::MAX_PEAKS;
use crate::series::{MAX_TERMS, Series};
use crate::{Building, Criterion, Peak, Response};

/// So many steps are taken sooner than bounded in halves.
const FEW_STEPS: f64 = 16.0;
/// The work of looking for crests in a step, and of locating one, in steps of one floor.
const LOOK_WORK: f64 = 2.0;
const CREST_WORK: f64 = 10.0;
/// Two ways to the same height may differ by this share.
const ROUNDING: f64 = 1e-9;
/// A response that varies by less than this share is level.
const LEVEL: f64 = 1e-12;

/// A part of the time between two samples.
struct Span {
    start: f64,
    steps: f64,
    /// The first and the last state of each direction.
    ends: Vec<[Vec<f64>; 2]>,
}

/// One response over a span: the envelopes of each direction and floor.
struct View<'a> {
    stretches: Vec<Stretch<'a>>,
    plain: Vec<Vec<Envelope>>,
    /// These cost more, and are needed only where the plain ones decide nothing.
    rippled: OnceCell<Vec<Vec<Envelope>>>,
}

/// A storey that may have a peak in a span.
struct Candidate {
    storey: usize,
    ceiling: f64,
    /// At the two ends.
    is_growing: [bool; 2],
}

/// The storeys in which a criterion may have a peak between two samples.
struct Lead {
    tally: usize,
    span: usize,
    candidates: Vec<Candidate>,
}

/// What has been found of one criterion.
struct Tally<'a> {
    criterion: &'a Criterion,
    share: f64,
    /// The highest point seen, which need not be a peak.
    top: Peak,
    /// Highest first, with those of earlier records.
    peaks: Vec<Peak>,
}

impl Tally<'_> {
    /// No peak at or below this height counts.
    fn cut(&self) -> f64 {
        let last = self.peaks.get(MAX_PEAKS - 1).map_or(0.0, |peak| peak.value);
        last.max(self.share * self.top.value * (1.0 - ROUNDING))
    }

    fn see(&mut self, storey: usize, place: f64, value: f64) -> Peak {
        let point = Peak { storey: Some(storey), place, value, ..self.top };
        if value > self.top.value {
            self.top = point;
        }
        point
    }

    fn add(&mut self, storey: usize, place: f64, value: f64) {
        let peak = self.see(storey, place, value);
        self.peaks.insert(self.peaks.partition_point(|it| it.value >= value), peak);
        self.peaks.truncate(MAX_PEAKS);
    }

    /// Looks at a storey's ends, and tells whether what lies between them needs a closer look.
    fn weigh(&mut self, span: &Span, view: &View, storey: usize) -> Option<Candidate> {
        let directions = &self.criterion.directions;
        let plain = directions.iter().map(|&d| view.plain[d][storey]);
        let [first, last] = [0, 1]
            .map(|end| combine(plain.clone().map(|it| (it.value.ends[end], it.slope.ends[end]))));
        self.see(storey, span.start + view.stretches[0].length, last.0);
        let mut ceiling = f64::INFINITY;
        for is_plain in [true, false] {
            let rippled = || view.stretches.iter().map(Stretch::rippled).collect();
            let all = if is_plain { &view.plain } else { view.rippled.get_or_init(rippled) };
            let parts = directions.iter().map(|&d| all[d][storey]);
            ceiling = ceiling.min(highest(parts.clone()));
            if last.0.is_nan() || ceiling <= self.cut() || is_monotone(parts.clone()) {
                return None;
            }
            let is_level = |[low, high]: [f64; 2]| high - low <= LEVEL * first.0;
            if parts.map(|it| it.value.range()).all(is_level) {
                if first.1 && !last.1 {
                    self.add(storey, span.start, first.0);
                }
                return None;
            }
        }
        Some(Candidate { storey, ceiling, is_growing: [first.1, last.1] })
    }
}

/// The most that the size over the directions can be.
fn highest(parts: impl Iterator<Item = Envelope> + Clone) -> f64 {
    let norm =
        |of: &dyn Fn(Envelope) -> f64| parts.clone().map(|it| of(it).powi(2)).sum::<f64>().sqrt();
    norm(&|it| it.value.ends[0]).max(norm(&|it| it.value.ends[1])) + norm(&|it| it.value.margin)
}

/// Whether the size only grows or only falls.
fn is_monotone(parts: impl Iterator<Item = Envelope>) -> bool {
    let (mut least, mut most) = (0.0, 0.0);
    for Envelope { value, slope } in parts {
        let ([a, b], [c, d]) = (value.range(), slope.range());
        least += (a * c).min(a * d).min(b * c).min(b * d);
        most += (a * c).max(a * d).max(b * c).max(b * d);
    }
    least > 0.0 || most < 0.0
}

fn ceiling(candidates: &[Candidate]) -> f64 {
    candidates.iter().map(|it| it.ceiling).fold(0.0, f64::max)
}

pub struct Search<'a> {
    chains: &'a [Chain<'a>],
    pace: &'a Pace<'a>,
    leaps: Vec<Leaps<'a>>,
    motion: Vec<Series>,
    /// In steps of one floor. The search is left unfinished once its work passes the limit.
    work: f64,
    limit: f64,
}

impl<'a> Search<'a> {
    pub fn new(chains: &'a [Chain], pace: &'a Pace, limit: f64) -> Self {
        let leaps = chains.iter().map(|chain| Leaps::new(chain, pace, None)).collect();
        let motion = chains.iter().map(|chain| Series::at_rest(chain.mass)).collect();
        Self { chains, pace, leaps, motion, work: pace.work, limit }
    }

    /// Adds the peaks that may be among the highest of their criterion and reach `share` of it.
    /// Returns the work.
    pub fn run(
        mut self,
        building: &Building,
        source: usize,
        share: f64,
        peaks: &mut Vec<Peak>,
    ) -> f64 {
        let timed = (0..building.criteria.len()).filter(|&it| building.spectrum_of(it).is_none());
        let tally = |criterion: usize| {
            let mut earlier: Vec<_> =
                peaks.extract_if(.., |it| it.criterion == criterion).collect();
            earlier.sort_by(|a, b| b.value.total_cmp(&a.value));
            let value = earlier.first().map_or(0.0, |peak| peak.value);
            let top = Peak { criterion, source, storey: None, place: 0.0, value };
            Tally { criterion: &building.criteria[criterion], share, top, peaks: earlier }
        };
        let mut tallies: Vec<_> = timed.map(tally).collect();
        let (spans, mut leads) = self.survey(&mut tallies);
        // The highest peaks come first, and rule out most of the other spans.
        leads.sort_by(|a, b| ceiling(&b.candidates).total_cmp(&ceiling(&a.candidates)));
        for Lead { tally, span, candidates } in leads {
            self.refine(&mut tallies[tally], &spans[span], candidates);
        }
        for Tally { top, peaks: found, .. } in tallies {
            // A response that is highest where it is level has no crest there.
            if top.value * (1.0 - ROUNDING) > found.first().map_or(0.0, |peak| peak.value) {
                peaks.push(top);
            }
            peaks.extend(found);
        }
        self.work
    }

    /// Leaps from sample to sample. Returns the leads, after the spans that they point to.
    fn survey(&mut self, tallies: &mut [Tally]) -> (Vec<Span>, Vec<Lead>) {
        let times = &self.pace.record.times;
        let (mut spans, mut leads) = (Vec::new(), Vec::new());
        let mut states = vec![vec![0.0; self.chains[0].state_size()]; self.chains.len()];
        for sample in 0..times.len() - 1 {
            let moving = self.leaps.iter_mut().zip(states).enumerate();
            let ends = moving.map(|(d, (leaps, state))| leaps.cross(state, d, sample)).collect();
            let span = Span { start: times[sample], steps: self.pace.steps(sample), ends };
            states = span.ends.iter().map(|ends| ends[1].clone()).collect();
            let before = leads.len();
            let mut views = Response::ALL.map(|_| None);
            for (index, tally) in tallies.iter_mut().enumerate() {
                let Criterion { response, storeys, directions, .. } = tally.criterion;
                let view =
                    views[*response as usize].get_or_insert_with(|| self.view(&span, *response));
                let candidates: Vec<_> =
                    storeys.iter().filter_map(|&it| tally.weigh(&span, view, it)).collect();
                if !candidates.is_empty() {
                    leads.push(Lead { tally: index, span: spans.len(), candidates });
                }
                for &storey in storeys.iter().filter(|_| sample + 2 == times.len()) {
                    let parts = directions.iter().map(|&d| view.plain[d][storey]);
                    if let (value, true) =
                        combine(parts.map(|it| (it.value.ends[1], it.slope.ends[1])))
                    {
                        tally.add(storey, times[sample + 1], value);
                    }
                }
            }
            drop(views);
            if leads.len() > before {
                spans.push(span);
            }
        }
        (spans, leads)
    }

    fn view<'b>(&self, span: &'b Span, response: Response) -> View<'b>
    where
        'a: 'b,
    {
        let length = span.steps * self.pace.step;
        let stretch = |(chain, ends)| Stretch { chain, response, ends, length };
        let stretches: Vec<_> = self.chains.iter().zip(&span.ends).map(stretch).collect();
        View {
            plain: stretches.iter().map(Stretch::plain).collect(),
            stretches,
            rippled: OnceCell::new(),
        }
    }

    fn refine(&mut self, tally: &mut Tally, span: &Span, mut candidates: Vec<Candidate>) {
        candidates.retain(|it| it.ceiling > tally.cut());
        if candidates.is_empty() || self.work > self.limit {
            return;
        }
        if span.steps <= FEW_STEPS {
            return self.walk(tally, span, candidates);
        }
        let mut halves = self.halve(span).map(|half| {
            let view = self.view(&half, tally.criterion.response);
            let left: Vec<_> =
                candidates.iter().filter_map(|it| tally.weigh(&half, &view, it.storey)).collect();
            (half, left)
        });
        halves.sort_by(|a, b| ceiling(&b.1).total_cmp(&ceiling(&a.1)));
        for (half, candidates) in halves {
            self.refine(tally, &half, candidates);
        }
    }

    /// The first part is a single leap.
    fn halve(&mut self, span: &Span) -> [Span; 2] {
        let first = (span.steps.ceil() as u64).next_power_of_two() as f64 / 2.0;
        let parts = self.leaps.iter_mut().zip(&span.ends).map(|(leaps, [start, end])| {
            let middle = leaps.after(start, first);
            ([start.clone(), middle.clone()], [middle, end.clone()])
        });
        let (early, late) = parts.unzip();
        // Each half is bounded in both ways.
        let work = |chain: &Chain| leap_work(chain) + 4.0 * BOUND_WORK * chain.mass.len() as f64;
        self.work += self.chains.iter().map(work).sum::<f64>();
        [
            Span { start: span.start, steps: first, ends: early },
            Span {
                start: span.start + first * self.pace.step,
                steps: span.steps - first,
                ends: late,
            },
        ]
    }

    /// Takes a span step by step.
    fn walk(&mut self, tally: &mut Tally, span: &Span, mut candidates: Vec<Candidate>) {
        let (criterion, count) = (tally.criterion, span.steps.ceil());
        let length = span.steps * self.pace.step / count;
        self.work += count * (self.chains.len() * self.chains[0].mass.len()) as f64;
        self.motion.iter_mut().zip(&span.ends).for_each(|(series, ends)| series.restart(&ends[0]));
        for part in (0..count as usize).map(|part| part as f64) {
            for ((series, chain), [start, _]) in
                self.motion.iter_mut().zip(self.chains).zip(&span.ends)
            {
                let (ground, rise) = (start[start.len() - 2], length * start[start.len() - 1]);
                series.step(chain, length, MAX_TERMS, [ground + part * rise, rise]);
            }
            let motion = &self.motion;
            for Candidate { storey, is_growing: [was_growing, ends_growing], .. } in &mut candidates
            {
                if !may_exceed(motion, criterion, *storey, tally.cut()) {
                    *was_growing = size(motion, criterion, *storey, 1.0).1;
                    continue;
                }
                self.work += LOOK_WORK;
                let mut add = |at: f64| {
                    self.work += CREST_WORK;
                    let value = size(motion, criterion, *storey, at).0;
                    tally.add(*storey, span.start + (part + at) * length, value);
                };
                crests(motion, criterion, *storey, was_growing, &mut add);
                // Rounding must not lose a crest between this span and the next.
                if part + 1.0 == count && *was_growing && !*ends_growing {
                    add(1.0);
                }
            }
        }
    }
}
