//! Turning a key from an agent's settings into what tmux sends.

/// For a binding such as `ctrl+x enter` or `alt-enter`, the arguments of `send-keys`. None for a key that would type a
/// character, or that is not known here.
pub fn encode(binding: &str) -> Option<String> {
    let strokes: Vec<Vec<u8>> = binding.split_whitespace().map(stroke).collect::<Option<_>>()?;
    match &strokes.concat()[..] {
        b"\r" => Some("Enter".into()),
        b"\x1b" => Some("Escape".into()),
        bytes @ [..0x20, ..] => Some(bytes.iter().fold("-H".into(), |all, byte| format!("{all} {byte:02x}"))),
        _ => None,
    }
}

fn stroke(name: &str) -> Option<Vec<u8>> {
    const SHIFT: u8 = 1;
    const ALT: u8 = 2;
    const CTRL: u8 = 4;
    const SUPER: u8 = 8;
    let name = name.to_lowercase();
    let mut parts = name.rsplit(['+', '-']);
    let key = match parts.next()? {
        "enter" | "return" => b'\r',
        "escape" | "esc" => 0x1b,
        "tab" => b'\t',
        "space" => b' ',
        other if other.len() == 1 => other.as_bytes()[0],
        _ => return None,
    };
    let mut held = 0;
    for modifier in parts {
        held |= match modifier {
            "shift" => SHIFT,
            "alt" | "opt" | "option" | "meta" => ALT,
            "ctrl" | "control" => CTRL,
            "cmd" | "command" | "super" | "win" => SUPER,
            _ => return None,
        };
    }
    Some(match held {
        0 => vec![key],
        ALT => vec![0x1b, key],
        CTRL if key.is_ascii_lowercase() => vec![key & 0x1f],
        // The form of the kitty keyboard protocol, which all the agents read.
        _ => format!("\x1b[{key};{}u", held + 1).into_bytes(),
    })
}
