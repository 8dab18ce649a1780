//! All that an editor asks of a host.

use crate::product::param::Id;

/// Positions run from 0 to 1. Every `set` lies between a `begin` and an `end`.
pub trait Host: Send + Sync {
    /// What is edited and saved.
    fn position(&self, id: Id) -> f32;
    /// What is heard, with the host's modulation.
    fn modulated_position(&self, id: Id) -> f32;
    fn begin(&self, id: Id);
    fn set(&self, id: Id, position: f32);
    fn end(&self, id: Id);
    /// Something that is saved has changed, and it is not a parameter.
    fn state_changed(&self);
    /// A dialog that belongs to the editor's window.
    fn file_dialog(&self) -> rfd::FileDialog;
}
