//! What the names of columns say about coordinates.

pub(super) const LONGITUDES: [&str; 4] = ["lon", "longitude", "lng", "long"];
pub(super) const LATITUDES: [&str; 2] = ["lat", "latitude"];
pub(super) const AXES: [&str; 6] = ["x", "y", "z", "u", "v", "w"];

/// Words that make a name that of a difference or an accuracy, and not of a position.
const SPREADS: [&str; 12] = [
    "err",
    "error",
    "sd",
    "std",
    "sigma",
    "var",
    "accuracy",
    "precision",
    "delta",
    "diff",
    "span",
    "offset",
];

pub(super) fn is_coordinate_name(name: &str) -> bool {
    let known =
        LONGITUDES.iter().chain(&LATITUDES).chain(&["x", "y", "x1", "y1", "a1", "wkt", "geometry"]);
    known.into_iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// Whether this is an axis by one of its short names.
pub(super) fn is_usual(name: &str) -> bool {
    LONGITUDES
        .iter()
        .chain(&LATITUDES)
        .chain(&AXES[..3])
        .any(|known| name.eq_ignore_ascii_case(known))
}

/// The axis that a column's name stands for: 0 for `x` and longitudes, 1 for `y` and latitudes, and
/// 2 for `z`. Longitude and latitude may be a word of a longer name.
///
/// ```
/// use slantwise_io::axis_of;
///
/// assert_eq!(["X", "stop_lat", "pickupLongitude"].map(axis_of), [Some(0), Some(1), Some(0)]);
/// assert_eq!(["plate", "longest", "lat_error"].map(axis_of), [None; 3]);
/// ```
pub fn axis_of(name: &str) -> Option<usize> {
    let plain = AXES[..3].iter().position(|axis| name.trim().eq_ignore_ascii_case(axis));
    plain.or_else(|| Angle::of(name).filter(|angle| angle.is_clear).map(|angle| angle.axis))
}

/// Of these columns, the only longitude and latitude that belong together, in that order.
pub(super) fn angle_pair<'a>(
    columns: impl Iterator<Item = (usize, &'a str)>,
) -> Option<[usize; 2]> {
    let angles: Vec<(usize, Option<Angle>)> =
        columns.map(|(at, name)| (at, Angle::of(name))).collect();
    let on = |axis: usize| {
        let known = angles.iter().filter_map(|(at, angle)| Some((*at, angle.as_ref()?)));
        known.filter(move |(_, angle)| angle.axis == axis)
    };
    let belong = |one: &Angle, other: &Angle| {
        one.rest == other.rest || angles.len() == 2 && one.is_clear && other.is_clear
    };
    let mut pairs = on(0).flat_map(|(lon, one)| {
        on(1).filter(move |(_, other)| belong(one, other)).map(move |(lat, _)| [lon, lat])
    });
    pairs.next().filter(|_| pairs.next().is_none())
}

/// A name with longitude or latitude in it.
struct Angle {
    axis: usize,
    /// The name without that word.
    rest: String,
    /// Whether the word stands out. `startlat` is a latitude only beside a `startlon`.
    is_clear: bool,
}

impl Angle {
    fn of(name: &str) -> Option<Self> {
        let words = words(name);
        if words.iter().any(|word| SPREADS.contains(&word.as_str())) {
            return None;
        }
        let known =
            || LONGITUDES.map(|word| (0, word)).into_iter().chain(LATITUDES.map(|word| (1, word)));
        let found = words.iter().enumerate().filter_map(|(at, word)| {
            known().find_map(|(axis, known)| {
                let is_full = known.ends_with("itude");
                let stem =
                    word.strip_suffix(known).or(word.strip_prefix(known).filter(|_| is_full))?;
                let rest = words[..at].concat() + stem + &words[at + 1..].concat();
                let is_clear = stem.is_empty() || is_full && stem.len() > 2;
                (is_clear || stem.len() > 2).then_some(Self { axis, rest, is_clear })
            })
        });
        let (mut clear, unclear): (Vec<Self>, Vec<Self>) = found.partition(|angle| angle.is_clear);
        match clear.len() {
            0 => unclear.into_iter().next_back(),
            1 => clear.pop(),
            _ => None,
        }
    }
}

/// The runs of letters and of digits in lower case. A capital may start a word, as in `GPSLatDeg`.
fn words(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().take(200).collect();
    let mut words: Vec<String> = Vec::new();
    for (at, &c) in characters.iter().enumerate().filter(|(_, c)| c.is_alphanumeric()) {
        let before = at.checked_sub(1).map_or(' ', |before| characters[before]);
        let is_initial = c.is_uppercase()
            && (before.is_lowercase() || characters.get(at + 1).is_some_and(|c| c.is_lowercase()));
        let goes_on =
            before.is_alphanumeric() && before.is_numeric() == c.is_numeric() && !is_initial;
        match words.last_mut().filter(|_| goes_on) {
            Some(word) => word.extend(c.to_lowercase()),
            None => words.push(c.to_lowercase().collect()),
        }
    }
    words
}
