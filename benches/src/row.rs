//! One line of results, and how its figures are judged and shown.

use std::fmt;

use crate::Table;

/// A measured figure. Less is better.
#[derive(Clone, Copy, Debug)]
pub enum Quantity {
    /// A time.
    Seconds(f64),
    /// Any other figure, with its unit.
    Of(f64, &'static str),
}

impl Quantity {
    fn value(self) -> f64 {
        let (Self::Seconds(value) | Self::Of(value, _)) = self;
        value
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (value, unit) = match *self {
            Self::Seconds(time) if time < 1e-6 => (time * 1e9, "ns"),
            Self::Seconds(time) if time < 1e-3 => (time * 1e6, "µs"),
            Self::Seconds(time) if time < 1.0 => (time * 1e3, "ms"),
            Self::Seconds(time) => (time, "s"),
            Self::Of(value, unit) => (value, unit),
        };
        formatter.write_str(format!("{} {unit}", rounded(value)).trim_end())
    }
}

/// What the product should reach beside a rival.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// Nothing; the ratio shown is the rival's cost over ours.
    None,
    /// The rival's cost over ours is at least this.
    Faster(f64),
    /// Our cost over the rival's is at most this.
    Within(f64),
}

/// A whole number with commas between its thousands.
pub fn grouped(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// A figure with three significant digits, or without decimals if it is large or whole.
pub fn rounded(value: f64) -> String {
    if (100.0..f64::INFINITY).contains(&value) || (value >= 0.0 && value.fract() == 0.0) {
        return grouped(value.round() as usize);
    }
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 9.0) as usize;
    format!("{value:.decimals$}")
}

const HEADER: [&str; 8] =
    ["row", "Slantwise", "against", "its cost", "ratio", "target", "result", "remarks"];

#[derive(Debug, Default)]
pub(crate) struct Row {
    name: String,
    ours: String,
    rival: String,
    theirs: String,
    ratio: String,
    target: String,
    pub(crate) met: Option<bool>,
    pub(crate) remarks: String,
    /// The fields of [`tab_line`](Self::tab_line) between the name and the remarks.
    fields: String,
}

impl Row {
    pub(crate) fn comparison(
        name: &str,
        ours: Quantity,
        rival: &str,
        theirs: Quantity,
        target: Target,
    ) -> Self {
        let fields = fields(ours, rival, Some(theirs), target);
        let gain = theirs.value() / ours.value();
        let better = if matches!(ours, Quantity::Seconds(_)) { "as fast" } else { "less" };
        let ratio = match target {
            Target::Within(_) => format!("{}x the cost", rounded(1.0 / gain)),
            _ => format!("{}x {better}", rounded(gain)),
        };
        let (target, met) = match target {
            Target::None => (String::new(), None),
            Target::Faster(least) => (format!("≥ {least}x"), Some(gain >= least)),
            Target::Within(most) => {
                (format!("≤ {most}x"), Some(ours.value() <= most * theirs.value()))
            }
        };
        Self {
            name: name.to_owned(),
            ours: ours.to_string(),
            rival: rival.to_owned(),
            theirs: theirs.to_string(),
            ratio,
            target,
            met,
            remarks: String::new(),
            fields,
        }
    }

    pub(crate) fn bounded(name: &str, ours: Quantity, limit: f64) -> Self {
        Self {
            name: name.to_owned(),
            ours: ours.to_string(),
            target: format!("≤ {}", rounded(limit)),
            met: Some(ours.value() <= limit),
            fields: fields(ours, "", None, Target::Within(limit)),
            ..Self::default()
        }
    }

    fn cells(&self, missed: &'static str) -> [&str; 8] {
        let result = self.met.map_or("", |met| if met { "met" } else { missed });
        let Self { name, ours, rival, theirs, ratio, target, remarks, .. } = self;
        [name, ours, rival, theirs, ratio, target, result, remarks]
    }

    /// Name, cost, rival, its cost, unit, least gain, most cost and remarks, as the topic `job` reads them.
    pub(crate) fn tab_line(&self) -> String {
        format!("{}\t{}\t{}", self.name, self.fields, self.remarks)
    }

    pub(crate) fn terminal_line(&self) -> String {
        aligned(self.cells("MISSED"))
    }
}

fn fields(ours: Quantity, rival: &str, theirs: Option<Quantity>, target: Target) -> String {
    let unit = if let Quantity::Of(_, unit) = ours { unit } else { "s" };
    let theirs = theirs.map_or(String::new(), |theirs| theirs.value().to_string());
    let target = match target {
        Target::None => "\t".to_owned(),
        Target::Faster(least) => format!("{least}\t"),
        Target::Within(most) => format!("\t{most}"),
    };
    format!("{}\t{rival}\t{theirs}\t{unit}\t{target}", ours.value())
}

pub(crate) fn terminal_header() -> String {
    aligned(HEADER)
}

fn aligned([name, ours, rival, theirs, ratio, target, result, remarks]: [&str; 8]) -> String {
    let figures = format!("{ours:>12}  {rival:24} {theirs:>10} {ratio:>16}  {target:8}");
    format!("{name:27} {figures} {result:6}  {remarks}").trim_end().to_owned()
}

/// The rows as a table, in which a run of equal names and costs shows them once.
pub(crate) fn table(rows: &[Row]) -> Table {
    let mut table = Table::new(HEADER);
    for run in rows.chunk_by(|a, b| (&a.name, &a.ours) == (&b.name, &b.ours)) {
        for (i, row) in run.iter().enumerate() {
            let mut cells = row.cells("**missed**");
            if i > 0 {
                cells[..2].fill("");
            }
            table.row(cells);
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::{Quantity, Row, Target};

    #[test]
    fn targets_are_judged_in_their_own_direction() {
        let (ours, theirs) = (Quantity::Seconds(2.0), Quantity::Seconds(5.0));
        let met = |target| Row::comparison("row", ours, "rival", theirs, target).met;
        assert_eq!(met(Target::Faster(2.5)), Some(true));
        assert_eq!(met(Target::Faster(2.6)), Some(false));
        assert_eq!(met(Target::Within(0.4)), Some(true));
        assert_eq!(met(Target::Within(0.3)), Some(false));
        assert_eq!(met(Target::None), None);
        assert_eq!(Row::bounded("row", Quantity::Of(28.1, "B"), 28.0).met, Some(false));
    }

    #[test]
    fn figures_keep_three_digits() {
        assert_eq!(Quantity::Seconds(4.4321e-6).to_string(), "4.43 µs");
        assert_eq!(Quantity::Seconds(0.0253).to_string(), "25.3 ms");
        assert_eq!(Quantity::Of(1_002_003.4, "nodes").to_string(), "1,002,003 nodes");
        assert_eq!(Quantity::Of(0.5, "").to_string(), "0.500");
        assert_eq!(Quantity::Of(9.0, "leaves").to_string(), "9 leaves");
    }
}
