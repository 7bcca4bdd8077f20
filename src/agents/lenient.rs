//! Reading wire types so that a field that is missing, null or of a new type takes its default and spoils nothing.
//!
//! They are read from a parsed `Value`, never from text: only in a tree can reading go on after a mismatch.

use serde::{
    Deserialize, Deserializer,
    de::{IntoDeserializer, SeqAccess, Visitor},
};
use std::{fmt, marker::PhantomData};

/// From a `Value` it moves the strings. From a `&Value` it copies or borrows only those that `T` names.
pub fn read<'de, T: Deserialize<'de> + Default>(value: impl Deserializer<'de>) -> T {
    T::deserialize(Exact(value)).unwrap_or_default()
}

/// For `deserialize_with`, in a struct with `#[serde(default)]`.
pub fn lenient<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(field: D) -> Result<T, D::Error> {
    Ok(read(field))
}

/// The same for a list, in which an odd item keeps its place and spoils no other.
pub fn each<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(field: D) -> Result<Vec<T>, D::Error> {
    let items: Vec<Item<T>> = read(field);
    Ok(items.into_iter().map(|item| item.0).collect())
}

/// One item of such a list.
#[derive(Deserialize)]
#[serde(transparent, bound = "T: Deserialize<'de> + Default")]
pub struct Item<T>(#[serde(deserialize_with = "lenient")] pub T);

/// Left alone, serde would also fill a struct from an array, an enum from an object, and a map from null.
struct Exact<D>(D);

type Names = &'static [&'static str];

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Exact<D> {
    type Error = D::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_any(visitor)
    }

    /// Null is then a mismatch like any other, and gives None.
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        visitor.visit_some(self)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_map(visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: Names, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: Names, visitor: V) -> Result<V::Value, D::Error> {
        visitor.visit_enum(String::deserialize(self.0)?.into_deserializer())
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct newtype_struct
        seq tuple tuple_struct identifier ignored_any
    }
}

/// A message's content, written as one string or as a list. `#[serde(untagged)]` would buffer all of it.
#[derive(Default)]
pub struct Content<P> {
    pub text: Option<String>,
    pub parts: Vec<P>,
}

impl<'de, P: Deserialize<'de> + Default> Deserialize<'de> for Content<P> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(TextOrParts(PhantomData))
    }
}

struct TextOrParts<P>(PhantomData<P>);

impl<'de, P: Deserialize<'de> + Default> Visitor<'de> for TextOrParts<P> {
    type Value = Content<P>;

    fn expecting(&self, output: &mut fmt::Formatter) -> fmt::Result {
        output.write_str("a string or a list")
    }

    fn visit_str<E>(self, text: &str) -> Result<Content<P>, E> {
        Ok(Content { text: Some(text.into()), parts: Vec::new() })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Content<P>, A::Error> {
        let mut parts = Vec::new();
        while let Some(Item(part)) = list.next_element()? {
            parts.push(part);
        }
        Ok(Content { text: None, parts })
    }
}
