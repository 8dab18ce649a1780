//! Finds letters that the built-in font lacks among the system's fonts, which are not looked at
//! until one is needed.

use std::sync::OnceLock;

use egui::epaint::text::{FallbackRequest, FontData, FontInsert, FontProvider};
use fontdb::{Database, FaceInfo, Style};
use skrifa::{FontRef, MetadataProvider};

#[derive(Default)]
pub struct SystemFonts(OnceLock<Database>);

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest) -> Option<FontInsert> {
        let letter = request.cluster.chars().next().filter(|letter| !letter.is_control())?;
        let fonts = self.0.get_or_init(|| {
            let mut fonts = Database::new();
            fonts.load_system_fonts();
            fonts
        });
        let mut faces: Vec<&FaceInfo> = fonts.faces().collect();
        // The nearest to the editor's own type comes first.
        faces.sort_by_key(|face| {
            let is_sans = face.post_script_name.contains("Sans");
            (
                face.style != Style::Normal,
                face.weight.0.abs_diff(400),
                face.monospaced,
                !is_sans,
                &face.post_script_name,
            )
        });
        faces.into_iter().find_map(|face| {
            let data = fonts.with_face_data(face.id, |bytes, index| {
                let font = FontRef::from_index(bytes, index).ok()?;
                font.outline_glyphs().get(font.charmap().map(letter)?)?;
                Some(FontData { index, ..FontData::from_owned(bytes.into()) })
            })??;
            Some(FontInsert::new(&face.post_script_name, data, Vec::new()))
        })
    }
}
