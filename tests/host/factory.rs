//! The factory presets as typed settings, read from their tables.

/// Its name, and its settings.
pub type Preset = (&'static str, String);

pub fn delay_presets() -> Vec<Preset> {
    read(include_str!("../../src/product/delay/presets.rs")).collect()
}

/// These play the keys as they come, which with Strum Keys would be silent.
pub fn string_presets() -> Vec<Preset> {
    let played = |(name, settings): Preset| (name, settings.replace("KEYS=On", "KEYS=Off"));
    read(include_str!("../../src/product/string/presets.rs")).map(played).collect()
}

fn read(table: &'static str) -> impl Iterator<Item = Preset> {
    table.split("preset(\"").skip(1).map(|text| {
        let (name, rest) = text.split_once('"').unwrap();
        let pairs = rest.split_once("&[").unwrap().1.split('(');
        let settings = pairs.filter_map(|pair| pair.split_once(", \"")).map(|(id, value)| {
            let name = id.replace("PING_PONG", "PING-PONG").replace('_', " ");
            format!("{name}={}", value.split('"').next().unwrap())
        });
        (name, settings.collect::<Vec<_>>().join("; "))
    })
}
