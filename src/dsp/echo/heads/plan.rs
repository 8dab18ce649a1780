//! Decides how the heads meet a request. It is a pure function of a few facts, and changes nothing.

use super::request::Transition;
use crate::dsp::echo::Motion;

/// How the targets in a request differ from those that the heads have.
#[derive(Clone, Copy, Default)]
pub struct Differences {
    /// A head would have to move.
    pub delay: bool,
    /// A head would have to read through another interpolator, or in the other direction.
    pub reading: bool,
    /// A target is new in any way, those two included.
    pub any: bool,
}

/// All that a plan depends on.
#[derive(Clone, Copy)]
pub struct Facts {
    pub transition: Transition,
    pub motion: Motion,
    pub differences: Differences,
    /// The length is given in another unit.
    pub has_new_unit: bool,
    /// Modulation that is heard would jump to another shape or phase.
    pub breaks_the_wave: bool,
    /// A glide would be a jump, and the loop's gain is too high for one.
    pub is_unsafe_jump: bool,
    /// A head would move into the part of the line where the inserts work.
    pub meets_the_inserts: bool,
    /// The heads are still gliding to the last request.
    pub is_gliding: bool,
    /// The heads are still crossfading to the last request.
    pub is_fading: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plan {
    /// The heads keep their targets until a crossfade has ended, or the inserts have made way.
    Wait,
    /// The heads go straight there, as the line is silent.
    Jump,
    Glide,
    /// The heads glide, while the way in which they read is crossfaded.
    CrossfadeReading,
    /// New heads fade in at the new delay.
    CrossfadeDelay,
}

pub fn plan(facts: &Facts) -> Plan {
    if facts.transition == Transition::Jump {
        return Plan::Jump;
    }
    let wanted = unhindered_plan(facts);
    let must_wait = facts.meets_the_inserts || (facts.is_fading && wanted != Plan::Glide);
    if must_wait { Plan::Wait } else { wanted }
}

/// The plan for heads that sound, if nothing stands in their way.
fn unhindered_plan(facts: &Facts) -> Plan {
    let Differences { delay, reading, any } = facts.differences;
    let is_quick = facts.transition == Transition::Crossfade;
    let may_glide =
        facts.motion == Motion::Glide && !is_quick && !facts.has_new_unit && !facts.is_unsafe_jump;
    if (is_quick && facts.is_gliding) || (delay && !may_glide) {
        Plan::CrossfadeDelay
    } else if reading || facts.has_new_unit || facts.breaks_the_wave || (any && !may_glide) {
        Plan::CrossfadeReading
    } else {
        Plan::Glide
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Heads at rest in Glide that are asked for nothing new, but for what the words say.
    fn facts(words: &str) -> Facts {
        let has = |word| words.split(' ').any(|it| it == word);
        let transition = match (has("silent"), has("preset")) {
            (true, _) => Transition::Jump,
            (_, true) => Transition::Crossfade,
            _ => Transition::Smooth,
        };
        Facts {
            transition,
            motion: if has("fade") { Motion::Fade } else { Motion::Glide },
            differences: Differences {
                delay: has("delay"),
                reading: has("reading"),
                any: has("delay") || has("reading") || has("freeze"),
            },
            has_new_unit: has("unit"),
            breaks_the_wave: has("wave"),
            is_unsafe_jump: has("unsafe"),
            meets_the_inserts: has("inserts"),
            is_gliding: has("gliding"),
            is_fading: has("fading"),
        }
    }

    #[test]
    fn heads_glide_where_they_can_crossfade_where_they_cannot_and_wait_their_turn() {
        for (words, expected) in [
            ("", Plan::Glide),
            ("fade", Plan::Glide),
            ("preset", Plan::Glide),
            ("unsafe", Plan::Glide),
            ("delay", Plan::Glide),
            ("freeze", Plan::Glide),
            ("delay gliding", Plan::Glide),
            ("delay fading", Plan::Glide),
            ("reading", Plan::CrossfadeReading),
            ("reading delay", Plan::CrossfadeReading),
            ("wave", Plan::CrossfadeReading),
            ("unit", Plan::CrossfadeReading),
            ("freeze fade", Plan::CrossfadeReading),
            ("delay fade", Plan::CrossfadeDelay),
            ("delay unit", Plan::CrossfadeDelay),
            ("delay preset", Plan::CrossfadeDelay),
            ("delay unsafe", Plan::CrossfadeDelay),
            ("preset gliding", Plan::CrossfadeDelay),
            ("reading fading", Plan::Wait),
            ("delay fade fading", Plan::Wait),
            ("delay inserts", Plan::Wait),
            ("silent delay inserts fading", Plan::Jump),
        ] {
            assert_eq!(plan(&facts(words)), expected, "{words}");
        }
    }
}
