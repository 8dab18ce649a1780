//! The factory presets, as settings that a host can type.

/// A preset's name, and its settings.
pub type Preset = (&'static str, String);

pub fn delay_presets() -> Vec<Preset> {
    presets_of("Sliver Delay")
}

/// The string's presets with Strum Keys turned off, so that each plays the keys as they come.
pub fn string_presets() -> Vec<Preset> {
    let played = |(name, settings): Preset| (name, format!("{settings}; Strum Keys=Off"));
    presets_of("Sliver String").into_iter().map(played).collect()
}

/// The presets of the plugin with this name, as they are shipped.
pub fn presets_of(plugin: &str) -> Vec<Preset> {
    let typed = |(name, values): (_, Vec<_>)| {
        let settings: Vec<_> = values.iter().map(|(name, text)| format!("{name}={text}")).collect();
        (name, settings.join("; "))
    };
    let presets: Vec<_> = sliver::factory_presets(plugin).into_iter().map(typed).collect();
    assert!(!presets.is_empty(), "{plugin} has no presets");
    presets
}
