//! Reading options' values. An error says what to type instead.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use glam::{DVec3, Vec3};
use renderer::{Background, Choice, Ground, Sun};
use scene::Slot;
use scene::gltf_export::Settings;

use crate::tiles::{Series, Varied};

/// The most pixels along either side of a picture.
pub const LARGEST_SIDE: u32 = 16_384;

pub fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    let names =
        PossibleValuesParser::new(T::ALL.iter().map(|value| PossibleValue::new(value.name()).help(value.about())));
    names.try_map(|word| T::ALL.iter().copied().find(|value| value.name().eq_ignore_ascii_case(&word)).ok_or("unknown"))
}

pub fn baked_side(text: &str) -> Result<usize, String> {
    let [least, most] = Settings::SIDES;
    let side = text.trim().parse().ok().filter(|side| (least..=most).contains(side));
    side.ok_or_else(|| format!("use a whole number from {least} to {most}"))
}

pub fn within(text: &str, least: f32, most: f32) -> Result<f32, String> {
    let number = text.trim().parse().ok().filter(|x| (least..=most).contains(x));
    number.ok_or_else(|| format!("use a number from {least} to {most}"))
}

pub fn number(text: &str, slot: Slot) -> Result<f32, String> {
    let number = text.trim().parse().map_err(|_| format!("{} is `{text}`; use a number", slot.key()))?;
    slot.check(Vec3::splat(number)).map(|checked| checked.x)
}

pub fn color(text: &str, slot: Slot) -> Result<Vec3, String> {
    slot.check(scene::parse_color(text)?)
}

pub fn ground(text: &str) -> Result<Ground, &'static str> {
    const REMEDY: &str = "use none, shadow, sweep, a colour such as 0.5 or #c0b0a0, or sweep: and a colour";
    let (text, albedo) = (text.to_lowercase(), |text: &str| color(text, Slot::Albedo).or(Err(REMEDY)));
    match (text.as_str(), text.strip_prefix("sweep:")) {
        ("none", _) => Ok(Ground::None),
        ("shadow", _) => Ok(Ground::Shadow),
        ("sweep", _) => Ok(Ground::Sweep(Vec3::ONE)),
        (_, Some(color)) => albedo(color).map(Ground::Sweep),
        (color, None) => albedo(color).map(Ground::Matte),
    }
}

pub fn background(text: &str) -> Result<Background, &'static str> {
    const REMEDY: &str = "use environment, transparent, or a colour such as 0.5 or #ffffff";
    match text.to_lowercase().as_str() {
        "environment" => Ok(Background::Environment),
        "transparent" => Ok(Background::Transparent),
        _ => color(text, Slot::Emission).map(Background::Color).or(Err(REMEDY)),
    }
}

fn numbers(text: &str) -> Vec<f64> {
    let number = |word: &str| word.trim().parse().ok().filter(|x: &f64| x.abs() <= 1e18);
    text.split(',').map(number).collect::<Option<_>>().unwrap_or_default()
}

pub fn point(text: &str) -> Result<DVec3, String> {
    <[f64; 3]>::try_from(numbers(text)).map(DVec3::from).map_err(|_| "use three numbers, as in -3,2,5".into())
}

pub fn sun(text: &str) -> Result<Sun, String> {
    let (direction, irradiance) = match numbers(text)[..] {
        [x, y, z] => (DVec3::new(x, y, z).as_vec3(), 1.0),
        [x, y, z, irradiance] if irradiance >= 0.0 => (DVec3::new(x, y, z).as_vec3(), irradiance as f32),
        _ => return Err("use a direction and optionally an irradiance that is not negative, as in 1,1,1,3".into()),
    };
    Ok(Sun { direction: direction.try_normalize().ok_or("use a direction that is not zero")?, irradiance })
}

pub fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=LARGEST_SIDE).contains(side));
    let sides = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or_else(|| format!("use a size such as 1280x720, with each side from 1 to {LARGEST_SIDE}"))
}

pub fn series(text: &str) -> Result<Series, String> {
    const REMEDY: &str = "use KEY=FROM:TO or KEY=FROM:TO:N, as in thickness=0.5:2:4";
    let (key, values) = text.split_once('=').ok_or(REMEDY)?;
    let varied = Varied::all().find(|own| own.key() == key.trim()).ok_or_else(|| {
        format!(
            "`{key}` cannot be varied; use one of {}",
            Varied::all().map(Varied::key).collect::<Vec<_>>().join(", ")
        )
    })?;
    let (from, to, count) = match values.split(':').collect::<Vec<_>>()[..] {
        [from, to] => (from, to, "5"),
        [from, to, count] => (from, to, count),
        _ => return Err(REMEDY.into()),
    };
    let end = |text| {
        if varied.slot.is_color() { color(text, varied.slot) } else { number(text, varied.slot).map(Vec3::splat) }
    };
    let count = count.trim().parse().ok().filter(|count| Series::COUNTS.contains(count));
    let count = count.ok_or_else(|| format!("use {} to {} tiles", Series::COUNTS.start(), Series::COUNTS.end()))?;
    Ok(Series { varied, ends: [end(from)?, end(to)?], count })
}
