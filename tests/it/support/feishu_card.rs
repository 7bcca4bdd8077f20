//! Reads Card JSON 2.0 as strictly as Feishu does: an unknown tag or property is an error.

use super::{Value, json, phone::Shown};

#[derive(Default)]
struct Reader {
    shown: Shown,
    elements: usize,
    names: Vec<String>,
}

fn only(value: &Value, keys: &str) -> Result<(), String> {
    let unknown = value.as_object().into_iter().flatten().find(|(key, _)| !keys.split(' ').any(|known| known == *key));
    unknown.map_or(Ok(()), |(key, _)| Err(format!("unknown property {key} in {value}")))
}

fn plain(value: &Value) -> Result<&str, String> {
    value["content"]
        .as_str()
        .filter(|_| value["tag"] == "plain_text")
        .ok_or(format!("not plain text, so it could mention someone: {value}"))
}

pub fn read(card: &Value) -> Result<Shown, String> {
    only(card, "schema config header body")?;
    only(&card["config"], "update_multi enable_forward summary")?;
    only(&card["header"], "template title subtitle")?;
    let mut reader = Reader::default();
    for line in [&card["header"]["title"], &card["header"]["subtitle"]].into_iter().filter(|line| !line.is_null()) {
        reader.shown.text += &format!("{}\n", plain(line)?);
    }
    reader.all(&card["body"]["elements"], 0, false)?;
    let is_fine = card["schema"] == "2.0" && card["config"]["update_multi"] == true && reader.elements <= 200;
    if is_fine { Ok(reader.shown) } else { Err(format!("a bad card: {card}")) }
}

impl Reader {
    fn all(&mut self, elements: &Value, depth: usize, in_form: bool) -> Result<(), String> {
        for element in elements.as_array().ok_or("no elements")? {
            self.elements += 1;
            if let Some(name) = element["name"].as_str() {
                if self.names.iter().any(|taken| taken == name) {
                    return Err(format!("the name {name} is used twice"));
                }
                self.names.push(name.into());
            }
            let keys = match element["tag"].as_str().unwrap_or_default() {
                "div" => {
                    self.shown.text += &format!("{}\n", plain(&element["text"])?);
                    "tag text"
                }
                "button"
                    if plain(&element["text"])?.chars().count() <= 100
                        && in_form == (element["form_action_type"] == "submit") =>
                {
                    let action =
                        json!({ "tag": "button", "name": element["name"], "value": element["behaviors"][0]["value"] });
                    self.shown.buttons.push((plain(&element["text"])?.into(), action.to_string()));
                    if in_form { "tag type text name form_action_type" } else { "tag type text behaviors" }
                }
                "column_set" => self.all(&element["columns"], depth + 1, in_form).map(|()| "tag columns")?,
                "column" if depth < 5 => self.all(&element["elements"], depth + 1, in_form).map(|()| "tag elements")?,
                "form" if depth == 0 => self.all(&element["elements"], 1, true).map(|()| "tag name elements")?,
                "input" if in_form && element["max_length"].as_u64() <= Some(1000) => "tag name max_length placeholder",
                "select_static" | "multi_select_static" if in_form => "tag name placeholder options",
                _ => return Err(format!("not allowed here: {element}")),
            };
            only(element, keys)?;
        }
        Ok(())
    }
}
