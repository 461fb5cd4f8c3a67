//! Coordinate systems, as far as it matters whether they are longitudes and latitudes.

/// The EPSG codes of systems in degrees whose datums lie within a few metres of WGS 84.
const NEAR_WGS_84: [u32; 46] = [
    3824, 4081, 4148, 4151, 4152, 4167, 4170, 4171, 4173, 4180, 4190, 4258, 4269, 4283, 4326, 4490, 4612,
    4617, 4619, 4659, 4661, 4669, 4670, 4674, 4686, 4737, 4742, 4755, 4759, 4761, 4765, 4937, 4939, 4979,
    5340, 6318, 6319, 6365, 6668, 6706, 7843, 7844, 9000, 9057, 9755, 9777,
];

/// Whether a name such as `EPSG:4258` or `urn:ogc:def:crs:OGC:1.3:CRS84` is of a system that a web map can take as it is.
pub(crate) fn is_in_degrees(name: &str) -> bool {
    let code = name.trim_end_matches('/').rsplit([':', '/', '#']).next().unwrap_or_default().trim();
    ["CRS84", "CRS84h", "CRS83", "84"].iter().any(|it| it.eq_ignore_ascii_case(code))
        || code.parse().is_ok_and(|code| NEAR_WGS_84.contains(&code))
}

/// What to tell of coordinates in any other system.
pub(crate) fn remark(name: &str) -> String {
    format!(
        "the coordinates are in {name:.100}, but are read as longitudes and latitudes; reproject them to EPSG:4326"
    )
}
