//! A parameter's course in time: `time 0s:10ms 2s:20ms`.

use anyhow::{Context, Result, ensure};
use clap::{Arg, ArgAction, ArgMatches};

use super::flags::parse;
use crate::dsp::Latencies;
use crate::product::Product;
use crate::product::automation::{Automation, Sent};
use crate::product::param::{Id, Quantity, Role, Spec, Values};

const WHEN: Spec = Spec::number("", "A point's time", Quantity::Seconds, 0.0..=1e6, 0.0);

pub struct Lane {
    pub id: Id,
    /// Seconds and values, in order.
    points: Vec<(f64, f64)>,
}

fn example(product: &Product) -> &'static str {
    if product.find("time").is_some() { "time 0s:10ms 2s:20ms" } else { "mute 0s:0 2s:80" }
}

impl Lane {
    pub fn flag(product: &Product) -> Arg {
        let help = format!("Move a parameter in time, as in \"{}\"; repeatable", example(product));
        Arg::new("automate")
            .long("automate")
            .value_name("LANE")
            .action(ArgAction::Append)
            .help(help)
    }

    pub fn from_flags(matches: &ArgMatches, product: &Product) -> Result<Vec<Self>> {
        let texts = matches.get_many::<String>("automate").into_iter().flatten();
        texts.map(|text| Self::parse(product, text)).collect::<Result<_>>().context("--automate")
    }

    fn parse(product: &Product, text: &str) -> Result<Self> {
        let mut words = text.split_whitespace();
        let name = words.next().unwrap_or_default();
        let id = product.find(name).with_context(|| {
            format!("there is no parameter {name:?}; write it as in \"{}\"", example(product))
        })?;
        let spec = product.spec(id);
        ensure!(spec.role != Role::NotAutomatable, "{} cannot be automated", spec.name);
        let point = |word: &str| {
            let (when, value) = word
                .split_once(':')
                .with_context(|| format!("{word:?} is not a point such as 2s:20ms"))?;
            Ok((parse(&WHEN, when)?, parse(spec, value)?))
        };
        let points: Vec<(f64, f64)> = words.map(point).collect::<Result<_>>()?;
        ensure!(!points.is_empty(), "{} has no points, such as 2s:20ms", spec.name);
        ensure!(
            points.is_sorted_by_key(|point| point.0),
            "the points of {} are not in order of time",
            spec.name
        );
        Ok(Self { id, points })
    }

    /// The lane that counts for a parameter, which is the last that names it.
    fn last_of(id: Id, lanes: &[Self]) -> Option<&Self> {
        lanes.iter().rfind(|lane| lane.id == id)
    }

    /// The least and the most that a parameter comes to, by its last lane or else by its value.
    pub fn range_of(id: Id, lanes: &[Self], values: &Values) -> [f64; 2] {
        Self::last_of(id, lanes).map_or([values[id]; 2], Self::range)
    }

    fn range(&self) -> [f64; 2] {
        self.points.iter().fold([f64::MAX, f64::MIN], |[least, most], point| {
            [least.min(point.1), most.max(point.1)]
        })
    }
}

/// The automation that starts at `values`, and plays the last of the `lanes` of each parameter. Numbers
/// move in straight lines from point to point, and choices step at each.
pub fn draw(
    product: &'static Product,
    mut values: Values,
    lanes: &[Lane],
    rate_hz: f64,
    latencies: Latencies,
) -> Automation {
    let lanes: Vec<_> = product.ids().filter_map(|id| Lane::last_of(id, lanes)).collect();
    lanes.iter().for_each(|lane| values[lane.id] = lane.points[0].1);
    let mut automation = Automation::of_values(product, values);
    automation.latencies = latencies;
    for lane in lanes {
        for &(seconds, value) in &lane.points {
            automation.add(lane.id, (seconds * rate_hz).round() as i64, value, Sent::Line);
        }
    }
    automation
}
