//! A parameter's course in time: `time 0s:10ms 2s:20ms`.

use anyhow::{Context, Result, ensure};
use clap::{Arg, ArgAction, ArgMatches};

use super::flags::parse;
use crate::product::Product;
use crate::product::param::{Id, Quantity, Role, Spec, Values};

/// Frames between steps of automation, which the engines smooth.
pub const STEP: usize = 32;

const WHEN: Spec = Spec::number("", "A point's time", Quantity::Seconds, 0.0..=1e6, 0.0);

pub struct Lane {
    pub id: Id,
    stepped: bool,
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
        Ok(Self { id, stepped: spec.steps().is_some(), points })
    }

    /// The least and the most that a parameter comes to, by its last lane or else by its value.
    pub fn range_of(id: Id, lanes: &[Self], values: &Values) -> [f64; 2] {
        lanes.iter().rfind(|lane| lane.id == id).map_or([values[id]; 2], Self::range)
    }

    fn range(&self) -> [f64; 2] {
        self.points.iter().fold([f64::MAX, f64::MIN], |[least, most], point| {
            [least.min(point.1), most.max(point.1)]
        })
    }

    /// Numbers move in straight lines from point to point, and choices step at each.
    pub fn at(&self, seconds: f64) -> f64 {
        let passed = self.points.partition_point(|point| point.0 <= seconds);
        let from = self.points[passed.saturating_sub(1)];
        match self.points.get(passed) {
            Some(to) if passed > 0 && !self.stepped => {
                from.1 + (to.1 - from.1) * (seconds - from.0) / (to.0 - from.0)
            }
            _ => from.1,
        }
    }
}
