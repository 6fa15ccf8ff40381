//! Reading `[[light]]` tables.

use toml_edit::{Item, TableLike};

use super::glazes::position;
use super::{Reader, choice, constant, number, several, within};
use crate::error::Outcome;
use crate::{Lamp, LampKind, Slot, limits};

impl Reader<'_> {
    pub(super) fn lamp(&self, table: &dyn TableLike) -> Outcome<Lamp> {
        let lacks = |remedy: &str| self.at_table(table, &format!("a light has no {remedy}"));
        let kind = self.field(table, "kind", |value| choice(value, &LampKind::NAMES))?;
        let kind = kind.ok_or_else(|| lacks("kind; add `kind = \"rectangle\"`, \"point\" or \"spot\""))?;
        let own_keys: &[&str] = match kind {
            LampKind::Rectangle => &["target", "size", "roll"],
            LampKind::Point => &["range"],
            LampKind::Spot => &["target", "inner", "outer", "range"],
            LampKind::Sun => &["target"],
        };
        self.known(table, ["kind", "position", "intensity", "color"].into_iter().chain(own_keys.iter().copied()))?;
        let place = self.field(table, "position", position)?;
        let default = Lamp::new(kind, place.ok_or_else(|| lacks("position; add `position = [x, y, z]`"))?);
        let angle = |key| self.field(table, key, |value| within(value, 0.0..=90.0));
        let length = |value: &_| within(value, Lamp::LENGTHS);
        let lamp = Lamp {
            target: self.field(table, "target", position)?.unwrap_or(default.target),
            size: self.field(table, "size", |value| several(value, length))?.map_or(default.size, Into::into),
            roll: self.field(table, "roll", number)?.unwrap_or(default.roll),
            intensity: self
                .field(table, "intensity", |own| within(own, Lamp::INTENSITIES))?
                .unwrap_or(default.intensity),
            color: self.field(table, "color", |value| constant(value, Slot::Emission))?.unwrap_or(default.color),
            cone: [angle("inner")?.unwrap_or(default.cone[0]), angle("outer")?.unwrap_or(default.cone[1])],
            range: self.field(table, "range", length)?,
            ..default
        };
        match lamp.cone {
            _ if kind != LampKind::Point && lamp.position == lamp.target => {
                Err(self.at_key(table, "position", "position: the light is at its target; move one of them".into()))
            }
            [inner, outer] if inner > outer => {
                Err(self.at_key(table, "inner", format!("inner: it is wider than `outer`; use at most {outer}")))
            }
            _ => Ok(lamp),
        }
    }

    pub(super) fn lamps(&self, lamps: &Item) -> Outcome<Vec<Lamp>> {
        self.at_most("light", lamps, limits::LAMPS)?.into_iter().map(|lamp| self.lamp(lamp)).collect()
    }
}
