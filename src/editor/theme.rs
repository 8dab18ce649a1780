//! Colours and type: greys, and one accent for whatever is live.

use egui::{Align2, Color32, FontId, Pos2, Rect, Stroke, Ui};

pub const BACKGROUND: Color32 = Color32::from_rgb(0x11, 0x14, 0x18);
pub const CARD: Color32 = Color32::from_rgb(0x1b, 0x1f, 0x26);
pub const WELL: Color32 = Color32::from_rgb(0x14, 0x17, 0x1c);
pub const RAISED: Color32 = Color32::from_rgb(0x2a, 0x30, 0x3a);
pub const LINE: Color32 = Color32::from_rgb(0x39, 0x41, 0x4d);
/// For a control that does nothing at present.
pub const RESTING: Color32 = Color32::from_rgb(0x66, 0x70, 0x7e);
pub const FAINT: Color32 = Color32::from_rgb(0x87, 0x91, 0xa0);
pub const DIM: Color32 = Color32::from_rgb(0xa3, 0xac, 0xb9);
pub const TEXT: Color32 = Color32::from_rgb(0xee, 0xf1, 0xf5);
pub const ACCENT: Color32 = Color32::from_rgb(0x5f, 0xd9, 0xc3);
/// Only for what went wrong or could not be done.
pub const WARNING: Color32 = Color32::from_rgb(0xf5, 0xbd, 0x72);
/// Only for a clip light.
pub const CLIPPED: Color32 = Color32::from_rgb(0xff, 0x5c, 0x4d);

/// The longest wait between two frames of something that moves.
pub const FRAME_SECONDS: f32 = 1.0 / 30.0;

pub const SMALL: f32 = 11.5;
pub const BODY: f32 = 13.0;
/// The one large figure.
pub const LARGE: f32 = 40.0;
pub const ROUNDING: f32 = 5.0;

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.add_font_provider(std::sync::Arc::new(super::fonts::SystemFonts::default()));
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        let visuals = &mut style.visuals;
        visuals.panel_fill = BACKGROUND;
        visuals.window_fill = CARD;
        visuals.extreme_bg_color = WELL;
        visuals.weak_text_color = Some(FAINT);
        visuals.window_stroke = Stroke::new(1.0, LINE);
        visuals.selection.bg_fill = ACCENT.gamma_multiply(0.3);
        visuals.selection.stroke = Stroke::new(1.0, ACCENT);
        // A blinking cursor would keep an idle editor painting.
        visuals.text_cursor.blink = false;
        visuals.text_cursor.stroke = Stroke::new(1.5, ACCENT);
        visuals.widgets.noninteractive.fg_stroke.color = TEXT;
        visuals.widgets.inactive.fg_stroke.color = TEXT;
        visuals.widgets.inactive.weak_bg_fill = RAISED;
        visuals.widgets.hovered.weak_bg_fill = LINE;
        style.spacing.button_padding = egui::vec2(10.0, 4.0);
        style.spacing.menu_margin = egui::Margin::same(10);
        style.spacing.tooltip_width = 520.0;
    });
}

pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn text(ui: &Ui, at: Pos2, anchor: Align2, text: &str, size: f32, colour: Color32) -> Rect {
    ui.painter().text(at, anchor, text, font(size), colour)
}

pub fn width_of(ui: &Ui, text: &str, size: f32) -> f32 {
    ui.painter().layout_no_wrap(text.into(), font(size), TEXT).size().x
}

/// Text anchored in `rect`, in smaller type if it would not fit across.
pub fn fitted(ui: &Ui, rect: Rect, anchor: Align2, content: &str, size: f32, colour: Color32) {
    let width = width_of(ui, content, size);
    let size =
        if width > rect.width() { (2.0 * size * rect.width() / width).floor() / 2.0 } else { size };
    text(ui, anchor.pos_in_rect(&rect), anchor, content, size.max(6.0), colour);
}

/// Text that a screen reader finds too. What does not fit is cut short, and shown on hovering.
pub fn prose(ui: &Ui, rect: Rect, content: &str, size: f32, colour: Color32) -> egui::Response {
    let mut job = egui::text::LayoutJob::simple(content.into(), font(size), colour, rect.width());
    job.wrap.max_rows = ((rect.height() / (1.15 * size)) as usize).max(1);
    let galley = ui.painter().layout_job(job);
    let response = describe(ui, rect, ("prose", rect.min.x as i32, rect.min.y as i32), content);
    let is_cut_short = galley.elided;
    let corner = Align2::LEFT_CENTER.align_size_within_rect(galley.size(), rect).min;
    ui.painter().galley(corner, galley, colour);
    if is_cut_short { response.on_hover_text(content) } else { response }
}

/// Tells a screen reader of something that has been painted in `rect`.
pub fn describe(
    ui: &Ui,
    rect: Rect,
    id: impl std::hash::Hash + std::fmt::Debug,
    text: &str,
) -> egui::Response {
    let response = ui.interact(rect, egui::Id::unique(id), egui::Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Label, true, text));
    response
}

/// Draws a card, and returns the room inside it.
pub fn card(ui: &Ui, rect: Rect) -> Rect {
    ui.painter().rect_filled(rect, 8.0, CARD);
    rect.shrink2(egui::vec2(12.0, 10.0))
}

pub fn heading(ui: &Ui, at: Pos2, title: &str) {
    let format =
        egui::TextFormat { extra_letter_spacing: 1.2, ..egui::TextFormat::simple(font(10.5), DIM) };
    let galley = ui
        .painter()
        .layout_job(egui::text::LayoutJob::single_section(title.to_uppercase(), format));
    ui.painter().galley(at - egui::vec2(0.0, galley.size().y / 2.0), galley, DIM);
}
