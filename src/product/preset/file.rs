//! A preset, and the TOML text that it is saved as.

use crate::product::Product;
use crate::product::param::{Id, Role, Values};

/// The version of the preset file. When it rises, [`Preset::from_text`] migrates the older ones.
const FORMAT: i64 = 1;

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    pub values: Values,
}

/// The parameters that a preset sets.
pub fn ids(product: &Product) -> impl Iterator<Item = Id> {
    product.ids().filter(|&id| !matches!(product.spec(id).role, Role::Bypass | Role::Momentary))
}

impl Preset {
    pub fn to_text(&self, product: &Product) -> String {
        let text = |id| {
            (product.spec(id).id.to_owned(), product.spec(id).exact_text(self.values[id]).into())
        };
        let mut file = toml::Table::new();
        file.insert("format".into(), FORMAT.into());
        file.insert("plugin".into(), product.name.into());
        file.insert("name".into(), self.name.clone().into());
        file.insert("values".into(), toml::Value::Table(ids(product).map(text).collect()));
        file.to_string()
    }

    /// A value that is left out is at its default. Anything wrong refuses the whole preset.
    pub fn from_text(product: &Product, text: &str) -> Result<Self, String> {
        let file: toml::Table = text.parse().map_err(|error: toml::de::Error| {
            let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
            format!(
                "line {}: {}",
                before.matches('\n').count() + 1,
                error.message().replace('\n', "; ")
            )
        })?;
        match file.get("format").and_then(|format| text_of(format).trim().parse().ok()) {
            Some(FORMAT) => {}
            Some(format) if format > FORMAT => {
                return Err(format!("it is in format {format}, from a newer Sliver"));
            }
            _ => return Err(format!("it has no line \"format = {FORMAT}\"")),
        }
        let plugin = file.get("plugin").map(text_of).ok_or("it does not name its plugin")?;
        if !plugin.trim().eq_ignore_ascii_case(product.name) {
            return Err(format!("it is for {plugin:?}, not {}", product.name));
        }
        let mut values = Values::defaults(product);
        for (key, value) in
            file.get("values").and_then(toml::Value::as_table).ok_or("it has no [values]")?
        {
            let id = product.find(key).ok_or_else(|| format!("there is no parameter {key:?}"))?;
            values[id] = product.spec(id).parse_strictly(&text_of(value))?;
        }
        Ok(Self { name: file.get("name").map(text_of).unwrap_or_default().trim().into(), values })
    }

    pub fn from_file(product: &Product, path: &std::path::Path) -> Result<Self, String> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let preset = crate::files::read_text(path).and_then(|text| Self::from_text(product, &text));
        let mut preset = preset.map_err(|cause| format!("{name}: {cause}"))?;
        if preset.name.is_empty() {
            preset.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        }
        Ok(preset)
    }
}

/// Quotes are optional where TOML allows it.
fn text_of(value: &toml::Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
