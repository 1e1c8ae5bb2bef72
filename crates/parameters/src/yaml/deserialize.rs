//! Reads the tree into any type that derives `Deserialize`. An error gathers its keys on the way up.

use std::fmt::Display;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use super::{Node, Value, scalar};
use crate::error::{ErrorKind, Fault, excerpt, suggestion};

/// A newtype of this name is handed a scalar as its text, and a list or section as a deserializer.
pub(crate) const SHORT_OR_LONG: &str = "short or long";

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self::here(message.to_string())
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        let remedy = if key.contains(':') { "put a space after the colon" } else { &suggestion(key, known) };
        Self::here(format!("unknown key; {remedy}")).within(key).of_kind(ErrorKind::UnknownKey)
    }

    fn missing_field(key: &'static str) -> Self {
        Self::missing(key, "this key is required; add it")
    }
}

impl Node {
    fn text(&self, expected: &str) -> Result<&str, Fault> {
        match &self.value {
            Value::Scalar(text) => Ok(text),
            _ => Err(self.mismatch(expected)),
        }
    }

    fn integer<T: TryFrom<i128> + Display>(&self, least: T, most: T) -> Result<T, Fault> {
        let text = self.text("a whole number")?;
        T::try_from(scalar::integer(text).map_err(Fault::here)?).map_err(|_| {
            Fault::here(format!("`{}` is out of range; give a number from {least} to {most}", excerpt(text)))
        })
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident $type:ty),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            visitor.$visit(self.integer(<$type>::MIN, <$type>::MAX)?)
        }
    )*};
}

impl<'de> Deserializer<'de> for &Node {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.value {
            Value::Null | Value::Blank => visitor.visit_unit(),
            Value::List(items) => visitor.visit_seq(Items(items.iter().enumerate())),
            Value::Section(entries) => visitor.visit_map(Entries { rest: entries.iter(), current: None }),
            Value::Scalar(text) => visitor.visit_str(text),
        }
    }

    integers!(
        deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16, deserialize_u32 visit_u32 u32,
        deserialize_u64 visit_u64 u64, deserialize_u128 visit_u128 u128,
        deserialize_i8 visit_i8 i8, deserialize_i16 visit_i16 i16, deserialize_i32 visit_i32 i32,
        deserialize_i64 visit_i64 i64, deserialize_i128 visit_i128 i128
    );

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let text = self.text("a number")?;
        let number = scalar::number(text).map_err(Fault::here)?;
        if number != 0.0 && !(number as f32).is_normal() {
            let remedy = "give 0, or a size from 1.2e-38 to 3.4e38";
            return Err(Fault::here(format!("`{}` is beyond single precision; {remedy}", excerpt(text))));
        }
        visitor.visit_f32(number as f32)
    }

    fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let expected = "one character";
        visitor.visit_char(self.text(expected)?.parse().map_err(|_| self.mismatch(expected))?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_f64(scalar::number(self.text("a number")?).map_err(Fault::here)?)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let expected = "true or false";
        visitor.visit_bool(match self.text(expected)? {
            digit @ ("0" | "1") => digit == "1",
            word => scalar::boolean(word).ok_or_else(|| self.mismatch(expected))?,
        })
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.text("text")?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &str, visitor: V) -> Result<V::Value, Fault> {
        match &self.value {
            Value::Scalar(text) if name == SHORT_OR_LONG => visitor.visit_str(text),
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.value {
            Value::List(_) => self.deserialize_any(visitor),
            _ => Err(self.mismatch("a list in [ ]")),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Fault> {
        match &self.value {
            Value::List(items) if items.len() != length => {
                Err(Fault::here(format!("the list has {} entries; give {length}", items.len())))
            }
            _ => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.value {
            Value::Section(_) => self.deserialize_any(visitor),
            Value::Blank => visitor.visit_map(Entries { rest: [].iter(), current: None }),
            _ => Err(self.mismatch("`key: value` entries")),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        known: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let entries = match &self.value {
            Value::Section(entries) => entries.as_slice(),
            Value::Null | Value::Blank => &[],
            _ => return Err(self.mismatch(&format!("`key: value` entries ({})", known.join(", ")))),
        };
        if let Some((key, _)) = entries.iter().find(|(key, _)| !known.contains(&key.as_str())) {
            return Err(de::Error::unknown_field(key, known));
        }
        visitor.visit_map(Entries { rest: entries.iter().filter(|(_, node)| !node.is_null()), current: None })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let (name, keys) = self.choice(names)?;
        let spelling = match &self.value {
            Value::Section(entries) => &entries[0].0,
            _ => name,
        };
        visitor.visit_enum(Choice { name, keys }).map_err(|fault| fault.within(spelling))
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bytes byte_buf unit unit_struct identifier
    }
}

struct Items<'a>(std::iter::Enumerate<std::slice::Iter<'a, Node>>);

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        let Some((index, item)) = self.0.next() else {
            return Ok(None);
        };
        seed.deserialize(item).map(Some).map_err(|fault| fault.within(&format!("[{index}]")))
    }
}

struct Entries<'a, I> {
    rest: I,
    current: Option<&'a (String, Node)>,
}

impl<'de, 'a, I: Iterator<Item = &'a (String, Node)>> de::MapAccess<'de> for Entries<'a, I> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        self.current = self.rest.next();
        self.current.map(|(key, _)| seed.deserialize(StrDeserializer::new(key))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        let (key, node) = self.current.expect("serde asks for a value only after its key");
        seed.deserialize(node).map_err(|fault| fault.within(key))
    }
}

struct Choice<'a> {
    name: &'static str,
    keys: &'a Node,
}

impl<'de> de::EnumAccess<'de> for Choice<'_> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Fault> {
        Ok((seed.deserialize(StrDeserializer::<Fault>::new(self.name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Choice<'_> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        match self.keys.value {
            Value::Null | Value::Blank => Ok(()),
            _ => Err(self.keys.mismatch("nothing after this name")),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Fault> {
        seed.deserialize(self.keys)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Fault> {
        self.keys.deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        known: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.keys.deserialize_struct(self.name, known, visitor)
    }
}
