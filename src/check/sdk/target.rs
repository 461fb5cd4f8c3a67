//! SDKs and their versions.

use std::fmt;
use std::str::FromStr;

use isogloss_core::{nearest, printable};

/// A renderer that styles are written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sdk {
    /// MapLibre GL JS.
    MapLibreJs,
    /// MapLibre Native for Android.
    Android,
    /// MapLibre Native for iOS.
    Ios,
    /// MapLibre Native for macOS.
    MacOs,
    /// Mapbox GL JS.
    Mapbox,
    /// GeoTools, and so GeoServer.
    GeoTools,
    /// OpenLayers.
    OpenLayers,
    /// X-GIS, which reads sheets.
    XGis,
}

impl Sdk {
    /// Every SDK.
    pub const ALL: &[Sdk] = &[
        Sdk::MapLibreJs,
        Sdk::Android,
        Sdk::Ios,
        Sdk::MacOs,
        Sdk::Mapbox,
        Sdk::GeoTools,
        Sdk::OpenLayers,
        Sdk::XGis,
    ];

    /// Its name as a target, such as `maplibre-js`.
    pub fn name(self) -> &'static str {
        match self {
            Sdk::MapLibreJs => "maplibre-js",
            Sdk::Android => "android",
            Sdk::Ios => "ios",
            Sdk::MacOs => "macos",
            Sdk::Mapbox => "mapbox",
            Sdk::GeoTools => "geotools",
            Sdk::OpenLayers => "openlayers",
            Sdk::XGis => "x-gis",
        }
    }

    /// The dialect that it reads.
    pub fn dialect(self) -> &'static str {
        match self {
            Sdk::MapLibreJs | Sdk::Android | Sdk::Ios | Sdk::MacOs => "maplibre",
            Sdk::Mapbox | Sdk::GeoTools | Sdk::OpenLayers => "mapbox",
            Sdk::XGis => "utility",
        }
    }
}

impl fmt::Display for Sdk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A release of an SDK. It is read from up to three numbers: `6` and `6.0` are `6.0.0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Version([u32; 3]);

impl FromStr for Version {
    type Err = TargetError;

    fn from_str(text: &str) -> Result<Version, TargetError> {
        let mut parts = text.strip_prefix('v').unwrap_or(text).split('.');
        let mut numbers = [0; 3];
        let is_read = numbers.iter_mut().zip(parts.by_ref()).all(|(number, part)| {
            part.bytes().all(|byte| byte.is_ascii_digit()) && part.parse().map(|n| *number = n).is_ok()
        });
        if is_read && parts.next().is_none() {
            return Ok(Version(numbers));
        }
        let advice = "write up to three numbers, as in `android@6.0.0`, or no `@` for the latest";
        Err(TargetError(format!("`{}` is not a version; {advice}", printable(text))))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.0;
        f.pad(&format!("{major}.{minor}.{patch}"))
    }
}

/// An SDK that a style has to run on. It is read from text such as `ios` or `android@6.0.0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Target {
    /// The SDK.
    pub sdk: Sdk,
    /// Its version; `None` is the latest that the tables know.
    pub version: Option<Version>,
}

impl From<Sdk> for Target {
    fn from(sdk: Sdk) -> Target {
        Target { sdk, version: None }
    }
}

impl FromStr for Target {
    type Err = TargetError;

    fn from_str(text: &str) -> Result<Target, TargetError> {
        let (name, version) = text.split_once('@').map_or((text, None), |(name, rest)| (name, Some(rest)));
        let sdk = Sdk::ALL.iter().find(|sdk| sdk.name().eq_ignore_ascii_case(name));
        let sdk = *sdk.ok_or_else(|| unknown_sdk(name))?;
        Ok(Target { sdk, version: version.map(str::parse).transpose()? })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.version {
            Some(version) => write!(f, "{} {version}", self.sdk),
            None => self.sdk.fmt(f),
        }
    }
}

/// Why a text names no [`Target`] or [`Version`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct TargetError(String);

fn unknown_sdk(name: &str) -> TargetError {
    let names: Vec<_> = Sdk::ALL.iter().map(|sdk| sdk.name()).collect();
    let overlaps = |known: &&str| name.len() > 1 && (known.contains(name) || name.contains(known));
    let near = nearest(name, names.iter().copied()).or_else(|| names.iter().copied().find(overlaps));
    let guess = near.map(|near| format!("did you mean `{near}`? ")).unwrap_or_default();
    TargetError(format!(
        "there is no target `{}`; {guess}The targets are {}, each with an optional `@VERSION`",
        printable(name),
        names.join(", ")
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_ordered_by_their_numbers() {
        let version = |text: &str| text.parse::<Version>();
        assert!(version("1.10").unwrap() > version("v1.9.3").unwrap());
        assert_eq!(version("6").unwrap().to_string(), "6.0.0");
        for bad in ["", "6.", "6.x", "1.2.3.4", "+1", "6.0.0-beta", "99999999999"] {
            assert!(version(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn a_wrong_name_gets_a_suggestion() {
        for (wrong, right) in [("andriod@6", "android"), ("maplibre", "maplibre-js"), ("mapbox-gl", "mapbox")]
        {
            let message = wrong.parse::<Target>().unwrap_err().to_string();
            assert!(message.contains(&format!("did you mean `{right}`")), "{message}");
        }
    }
}
