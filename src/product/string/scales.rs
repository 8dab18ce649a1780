//! The scales that Sliver offers by name. Each is worked out from its definition and written as a
//! Scala file, so that it is played and saved just as a loaded one is.

use std::fmt::Write;

/// The fifths of a chain that links all twelve notes.
const FIFTHS: usize = 11;

enum Definition {
    /// The ratio of each note to the root, up to the period.
    Ratios(&'static [[u32; 2]]),
    /// Twelve notes on a chain of fifths, which starts `below` fifths under the root. Each fifth is
    /// narrower than a pure one by its share of the comma.
    Fifths { below: usize, comma: Comma, shares: [f64; FIFTHS] },
    /// Equal steps of a period, which is given as a ratio.
    Equal { steps: u32, period: f64 },
}

enum Comma {
    /// By how much four pure fifths pass a pure major third and two octaves.
    Syntonic,
    /// By how much twelve pure fifths pass seven octaves.
    Pythagorean,
}

use Comma::{Pythagorean, Syntonic};
use Definition::{Equal, Fifths, Ratios};

pub struct NamedScale {
    pub name: &'static str,
    /// The name that the command line takes.
    pub id: &'static str,
    /// One line on what the scale is for.
    pub purpose: &'static str,
    definition: Definition,
}

/// A chain from E♭ to G♯, in which every fifth is narrowed alike.
const fn meantone(share: f64) -> Definition {
    Fifths { below: 3, comma: Syntonic, shares: [share; FIFTHS] }
}

/// A chain from C up to E♯, in which the fifths at these places are narrowed and the rest are pure.
/// C to G is at place 0. The twelfth fifth, from F to C, takes what is left of the circle.
const fn well_tempered(comma: Comma, share: f64, places: &[usize]) -> Definition {
    let mut shares = [0.0; FIFTHS];
    let mut index = 0;
    while index < places.len() {
        shares[places[index]] = share;
        index += 1;
    }
    Fifths { below: 0, comma, shares }
}

#[rustfmt::skip]
pub static SCALES: [NamedScale; 12] = [
    NamedScale { name: "Just intonation", id: "just",
        purpose: "Pure major chords on the root, its fourth and its fifth",
        definition: Ratios(&[[16, 15], [9, 8], [6, 5], [5, 4], [4, 3], [45, 32], [3, 2], [8, 5],
            [5, 3], [9, 5], [15, 8], [2, 1]]) },
    NamedScale { name: "Septimal just", id: "septimal",
        purpose: "Just intonation with the pure sevenths of blues and barbershop",
        definition: Ratios(&[[15, 14], [9, 8], [7, 6], [5, 4], [4, 3], [7, 5], [3, 2], [14, 9],
            [5, 3], [7, 4], [15, 8], [2, 1]]) },
    NamedScale { name: "Harmonic series", id: "harmonic",
        purpose: "Twelve of the root's own partials, from the 16th to the 32nd",
        definition: Ratios(&[[17, 16], [18, 16], [19, 16], [20, 16], [21, 16], [22, 16], [24, 16],
            [26, 16], [27, 16], [28, 16], [30, 16], [32, 16]]) },
    NamedScale { name: "Pythagorean", id: "pythagorean",
        purpose: "Pure fifths and wide thirds, for medieval music and drones",
        definition: meantone(0.0) },
    NamedScale { name: "Quarter-comma meantone", id: "quarter-comma-meantone",
        purpose: "Eight pure major thirds, for music of the Renaissance",
        definition: meantone(1.0 / 4.0) },
    NamedScale { name: "Sixth-comma meantone", id: "sixth-comma-meantone",
        purpose: "A milder meantone, with better fifths",
        definition: meantone(1.0 / 6.0) },
    NamedScale { name: "Werckmeister III", id: "werckmeister-iii",
        purpose: "A baroque tuning in which every key plays, each with its own colour",
        definition: well_tempered(Pythagorean, 1.0 / 4.0, &[0, 1, 2, 5]) },
    NamedScale { name: "Kirnberger III", id: "kirnberger-iii",
        purpose: "Every key plays, and the root's major third is pure",
        definition: Fifths { below: 5, comma: Syntonic,
            shares: [0.0, 0.0, 0.0, 0.0, 0.0, 0.25, 0.25, 0.25, 0.25, 0.0, 0.0] } },
    NamedScale { name: "Vallotti", id: "vallotti",
        purpose: "A gentle tuning of the 18th century, sweetest on the white keys",
        definition: well_tempered(Pythagorean, 1.0 / 6.0, &[0, 1, 2, 3, 4]) },
    NamedScale { name: "Young II", id: "young-ii",
        purpose: "Vallotti's tuning a fifth higher, which favours the sharp keys",
        definition: well_tempered(Pythagorean, 1.0 / 6.0, &[0, 1, 2, 3, 4, 5]) },
    NamedScale { name: "Kellner", id: "kellner",
        purpose: "A tuning that was proposed for Bach's keyboard music",
        definition: well_tempered(Pythagorean, 1.0 / 5.0, &[0, 1, 2, 3, 5]) },
    NamedScale { name: "Bohlen-Pierce", id: "bohlen-pierce",
        purpose: "No octaves: thirteen equal steps to the ratio 3:1",
        definition: Equal { steps: 13, period: 3.0 } },
];

fn cents(ratio: f64) -> f64 {
    1200.0 * ratio.log2()
}

impl Definition {
    /// The pitches above the root, as the lines of a Scala file.
    fn lines(&self) -> Vec<String> {
        let in_cents = |cents: f64| format!("{cents:.6}");
        match self {
            Ratios(ratios) => {
                ratios.iter().map(|[above, below]| format!("{above}/{below}")).collect()
            }
            Equal { steps, period } => {
                let step_cents = cents(*period) / f64::from(*steps);
                (1..=*steps).map(|step| in_cents(f64::from(step) * step_cents)).collect()
            }
            Fifths { below, comma, shares } => {
                let comma_cents = match comma {
                    Syntonic => cents(81.0 / 80.0),
                    Pythagorean => 12.0 * cents(1.5) - 7.0 * 1200.0,
                };
                let along_chain = |fifths: usize| -> f64 {
                    shares[..fifths].iter().map(|share| cents(1.5) - share * comma_cents).sum()
                };
                let above_root =
                    |fifths| (along_chain(fifths) - along_chain(*below)).rem_euclid(1200.0);
                let others = (0..=FIFTHS).filter(|fifths| fifths != below);
                let mut pitches: Vec<f64> = others.map(above_root).chain([1200.0]).collect();
                pitches.sort_by(f64::total_cmp);
                pitches.into_iter().map(in_cents).collect()
            }
        }
    }
}

impl NamedScale {
    /// The scale with this id or name. Letter case, spaces and hyphens do not matter, a numeral may
    /// be written in figures, and the start of a name is enough if only one scale has it.
    pub fn find(name: &str) -> Option<&'static Self> {
        let loose = |name: &str| {
            let letters = name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
            letters.replace('3', "iii").replace('2', "ii")
        };
        let wanted = loose(name);
        let mut found = SCALES.iter().filter(|scale| loose(scale.name).starts_with(&wanted));
        found.next().filter(|_| found.next().is_none())
    }

    /// The text of the scale's `.scl` file.
    pub fn scala_text(&self) -> String {
        let lines = self.definition.lines();
        let mut text = format!("{}\n{}\n", self.name, lines.len());
        lines.iter().for_each(|line| _ = writeln!(text, "{line}"));
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tuning::Scale;

    fn scale(name: &str) -> Scale {
        NamedScale::find(name).unwrap().scala_text().parse().unwrap()
    }

    /// The expected pitches are those of the usual tables of temperaments, to a tenth of a cent.
    #[test]
    #[rustfmt::skip]
    fn the_temperaments_have_their_published_pitches() {
        for (name, published) in [
            ("just", [111.7, 203.9, 315.6, 386.3, 498.0, 590.2, 702.0, 813.7, 884.4, 1017.6, 1088.3]),
            ("pythagorean", [113.7, 203.9, 294.1, 407.8, 498.0, 611.7, 702.0, 815.6, 905.9, 996.1, 1109.8]),
            ("quarter", [76.0, 193.2, 310.3, 386.3, 503.4, 579.5, 696.6, 772.6, 889.7, 1006.8, 1082.9]),
            ("sixth", [88.6, 196.7, 304.9, 393.5, 501.6, 590.2, 698.4, 787.0, 895.1, 1003.3, 1091.9]),
            ("Werckmeister 3", [90.2, 192.2, 294.1, 390.2, 498.0, 588.3, 696.1, 792.2, 888.3, 996.1, 1092.2]),
            ("Kirnberger III", [90.2, 193.2, 294.1, 386.3, 498.0, 590.2, 696.6, 792.2, 889.7, 996.1, 1088.3]),
            ("vallotti", [94.1, 196.1, 298.0, 392.2, 502.0, 592.2, 698.0, 796.1, 894.1, 1000.0, 1090.2]),
            ("young", [90.2, 196.1, 294.1, 392.2, 498.0, 588.3, 698.0, 792.2, 894.1, 996.1, 1090.2]),
            ("kellner", [90.2, 194.5, 294.1, 389.1, 498.0, 588.3, 697.3, 792.2, 891.8, 996.1, 1091.0]),
        ] {
            let scale = scale(name);
            let (period, pitches) = scale.pitches_cents().split_last().unwrap();
            assert_eq!((pitches.len(), *period), (11, 1200.0), "{name}");
            for (pitch, published) in pitches.iter().zip(published) {
                assert!((pitch - published).abs() < 0.051, "{name}: {pitch} for {published}");
            }
        }
        assert!((scale("bohlen").pitches_cents()[0] - 146.304).abs() < 1e-3);
    }

    #[test]
    fn every_scale_rises_and_is_found_by_its_id_and_its_name() {
        for named in &SCALES {
            let scale = scale(named.id);
            assert_eq!(scale.description(), named.name);
            assert_eq!(NamedScale::find(named.name).unwrap().id, named.id);
            assert!(scale.doubts().is_empty() && scale.pitches_cents().is_sorted_by(|a, b| a < b));
        }
        assert!(
            ["", "k", "werckmeister 4", "slendro"].iter().all(|it| NamedScale::find(it).is_none())
        );
    }
}
