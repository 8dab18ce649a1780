//! What has to be known of the screen before there is a window.

/// The scale that a window will have, if the desktop sets one. Hosts ask for the size first.
#[cfg(target_os = "linux")]
pub fn scale() -> Option<f64> {
    let (connection, _) = x11rb::connect(None).ok()?;
    let resources = x11rb::resource_manager::new_from_default(&connection).ok()?;
    Some(f64::from(resources.get_value::<u32>("Xft.dpi", "").ok()??) / 96.0)
}

#[cfg(not(target_os = "linux"))]
pub fn scale() -> Option<f64> {
    None
}

/// The framework paces its frames by a method that came with macOS 14. Calling it on an earlier
/// system would end the host.
#[cfg(target_os = "macos")]
pub fn can_draw() -> bool {
    let method = objc2::sel!(displayLinkWithTarget:selector:);
    objc2::runtime::AnyClass::get(c"NSView").is_some_and(|class| class.responds_to(method))
}

#[cfg(not(target_os = "macos"))]
pub fn can_draw() -> bool {
    true
}
