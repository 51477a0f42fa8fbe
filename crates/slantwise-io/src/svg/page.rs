//! Lays panels out side by side, with their titles, axes and legends.

use std::fmt::{self, Write};

use super::{Panel, Symbol};

const TOP: f64 = 44.0;
const RIGHT: f64 = 24.0;
const BELOW_FRAME: f64 = 68.0;
const LEGEND_LINE: f64 = 22.0;
/// A generous width of a character, since the viewer chooses the font.
pub(super) const CHARACTER: f64 = 7.8;

/// An SVG document with these panels from left to right.
pub fn render(panels: &[Panel]) -> String {
    let (mut body, mut width, mut height) = (String::new(), 0.0, 0.0f64);
    for (number, panel) in panels.iter().enumerate() {
        let longest_tick = panel.view.ticks(1).iter().map(|tick| tick.1.len()).max().unwrap_or(0);
        let left = (36.0 + CHARACTER * longest_tick as f64).round();
        let _ = writeln!(body, r#"<g transform="translate({} {TOP})">"#, width + left);
        let _ = frame(&mut body, panel, number, left);
        let lines = legend(&mut body, panel).unwrap_or(0.0);
        body.push_str("</g>\n");
        width += left + panel.view.size[0] + RIGHT;
        height = height.max(TOP + panel.view.size[1] + BELOW_FRAME + lines * LEGEND_LINE);
    }
    let title = escape(
        &panels.iter().map(|panel| panel.title.as_str()).collect::<Vec<_>>().join("; "),
        400,
    );
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="Helvetica, Arial, DejaVu Sans, sans-serif" font-size="14" fill="#22262d" stroke-linecap="round" stroke-linejoin="round">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
{body}</svg>
"##
    )
}

fn frame(out: &mut String, panel: &Panel, number: usize, left: f64) -> fmt::Result {
    let [width, height] = panel.view.size;
    let rectangle = format!(r#"<rect width="{width}" height="{height}""#);
    let title = escape(&panel.title, (width / 9.5) as usize);
    writeln!(out, r#"<text y="-14" font-size="17" font-weight="bold">{title}</text>"#)?;
    writeln!(out, r#"<clipPath id="view{number}">{rectangle}/></clipPath>"#)?;
    writeln!(out, "<g clip-path=\"url(#view{number})\">\n{}</g>", panel.body)?;
    writeln!(out, r##"{rectangle} fill="none" stroke="#9aa1ac"/>"##)?;
    for (value, label) in panel.view.ticks(0) {
        let x = panel.view.pixel([value, 0.0])[0];
        write!(out, r##"<path d="M{x:.1} {height}v5" stroke="#9aa1ac"/>"##)?;
        writeln!(
            out,
            r#"<text x="{x:.1}" y="{}" font-size="12" text-anchor="middle">{label}</text>"#,
            height + 19.0
        )?;
    }
    for (value, label) in panel.view.ticks(1) {
        let y = panel.view.pixel([0.0, value])[1];
        write!(out, r##"<path d="M0 {y:.1}h-5" stroke="#9aa1ac"/>"##)?;
        writeln!(
            out,
            r#"<text x="-8" y="{:.1}" font-size="12" text-anchor="end">{label}</text>"#,
            y + 4.0
        )?;
    }
    let [across, up] = [&panel.axes[0], &panel.axes[1]].map(|name| escape(name, 40));
    writeln!(
        out,
        r#"<text x="{}" y="{}" text-anchor="middle">{across}</text>"#,
        width / 2.0,
        height + 38.0
    )?;
    writeln!(
        out,
        r#"<text transform="translate({} {}) rotate(-90)" text-anchor="middle">{up}</text>"#,
        20.0 - left,
        height / 2.0
    )
}

/// Returns the number of lines that the entries took.
fn legend(out: &mut String, panel: &Panel) -> Result<f64, fmt::Error> {
    let [width, height] = panel.view.size;
    let (mut x, mut line) = (0.0, 0.0);
    for (symbol, style, label) in &panel.legend {
        let room = ((width - 24.0) / CHARACTER) as usize;
        let needed = 24.0 + CHARACTER * label.chars().count().min(room) as f64;
        if x > 0.0 && x + needed > width {
            (x, line) = (0.0, line + 1.0);
        }
        let y = height + BELOW_FRAME + line * LEGEND_LINE - 8.0;
        let swatch = match symbol {
            Symbol::Dot => "m8 0h0",
            Symbol::Line => "h16",
            Symbol::Area => "m0 -6h16v12h-16z",
        };
        write!(out, r#"<path d="M{x:.0} {y}{swatch}" {}/>"#, style.attributes(*symbol, 5.0))?;
        writeln!(
            out,
            r#"<text x="{:.0}" y="{}">{}</text>"#,
            x + 22.0,
            y + 5.0,
            escape(label, room)
        )?;
        x += needed + 8.0;
    }
    Ok(line + 1.0)
}

/// Text that stays text in XML, cut to `room` characters.
pub(super) fn escape(text: &str, room: usize) -> String {
    let cut = text.chars().count() > room;
    let mut escaped = String::new();
    for c in text.chars().take(room - usize::from(cut)) {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            // XML has no way to write these.
            c if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => escaped.push(' '),
            c => escaped.push(c),
        }
    }
    escaped + if cut { "…" } else { "" }
}
