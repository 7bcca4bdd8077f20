//! How a terminal's text looks, reduced to the few colours that stay readable on a dark ground.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Colour {
    Grey,
    Red,
    Green,
    Yellow,
    Blue,
    Magenta,
    Cyan,
    White,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Style {
    pub ink: Option<Colour>,
    pub ground: Option<Colour>,
    pub bold: bool,
    pub dim: bool,
    pub inverse: bool,
}

/// Text that looks the same throughout.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Run {
    pub text: String,
    #[serde(flatten)]
    pub style: Style,
}

impl Colour {
    /// In the terminal's own order.
    const BASIC: [Self; 8] =
        [Self::Grey, Self::Red, Self::Green, Self::Yellow, Self::Blue, Self::Magenta, Self::Cyan, Self::White];

    fn numbered(number: u8) -> Self {
        match number {
            0..16 => Self::BASIC[usize::from(number % 8)],
            16..232 => Self::nearest([36, 6, 1].map(|step| (number - 16) / step % 6 * 51)),
            _ => Self::nearest([(number - 232) * 10 + 8; 3]),
        }
    }

    fn nearest(rgb: [u8; 3]) -> Self {
        let (most, least) = (rgb[0].max(rgb[1]).max(rgb[2]), rgb[0].min(rgb[1]).min(rgb[2]));
        if most - least < 24 {
            return if most > 200 { Self::White } else { Self::Grey };
        }
        let [red, green, blue] = rgb.map(|part| usize::from(part - least > (most - least) / 2));
        Self::BASIC[red + 2 * green + 4 * blue]
    }
}

impl Style {
    /// Takes the numbers between `ESC [` and `m`.
    pub(super) fn apply(&mut self, codes: &str) {
        let mut codes = codes.split(';').map(|code| if code.is_empty() { Some(0) } else { code.parse::<u8>().ok() });
        while let Some(code) = codes.next() {
            let mut next = || codes.next().flatten().unwrap_or(0);
            let mut extended =
                || Some(if next() == 5 { Colour::numbered(next()) } else { Colour::nearest([next(), next(), next()]) });
            match code {
                Some(0) => *self = Self::default(),
                Some(1) => self.bold = true,
                Some(2) => self.dim = true,
                Some(22) => (self.bold, self.dim) = (false, false),
                Some(code @ (7 | 27)) => self.inverse = code == 7,
                Some(code @ (30..=37 | 90..=97)) => self.ink = Some(Colour::numbered(code % 10)),
                Some(code @ (40..=47 | 100..=107)) => self.ground = Some(Colour::numbered(code % 10)),
                Some(38) => self.ink = extended(),
                Some(48) => self.ground = extended(),
                // An underline's colour.
                Some(58) => _ = extended(),
                Some(39) => self.ink = None,
                Some(49) => self.ground = None,
                _ => {}
            }
        }
    }
}
