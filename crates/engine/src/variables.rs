//! The variables of views. They come in groups, each a struct, so that Rust cannot misspell one or
//! leave one out.

/// The names of a struct of [`Variables`] and of its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Group {
    pub name: &'static str,
    pub variables: &'static [&'static str],
}

/// Implemented by [`variables!`](crate::variables!).
pub trait Variables {
    const GROUP: Group;

    /// As SQL, in the order of the group's names.
    fn values(&self) -> Vec<String>;
}

/// Declares structs whose fields a view can name as `${field}`.
#[macro_export]
macro_rules! variables {
    ($($(#[$about:meta])* $visibility:vis struct $group:ident {
        $($(#[$field_about:meta])* $field:ident: $type:ty,)*
    })*) => {$(
        $(#[$about])*
        $visibility struct $group {
            $($(#[$field_about])* pub $field: $type,)*
        }

        impl $crate::Variables for $group {
            const GROUP: $crate::Group = $crate::Group {
                name: stringify!($group),
                variables: &[$(stringify!($field)),*],
            };

            fn values(&self) -> Vec<String> {
                vec![$($crate::Value::sql(&self.$field)),*]
            }
        }
    )*};
}

/// What a variable can hold. A string is none, so that text is never taken for SQL by mistake.
pub trait Value {
    fn sql(&self) -> String;
}

/// SQL as it is: a name, an expression or a clause. Text within it must be [`quoted`].
pub struct Code(pub String);

/// UTC nanoseconds, of the type of stored times, so that comparing with them can skip row groups.
pub struct Timestamp(pub i64);

impl From<&'static str> for Code {
    fn from(sql: &'static str) -> Code {
        Code(sql.to_owned())
    }
}

impl Value for Code {
    fn sql(&self) -> String {
        self.0.clone()
    }
}

impl Value for Timestamp {
    fn sql(&self) -> String {
        format!(
            "arrow_cast({}, 'Timestamp(Nanosecond, Some(\"UTC\"))')",
            self.0
        )
    }
}

impl Value for i64 {
    /// After a minus, a negative number would begin a comment.
    fn sql(&self) -> String {
        match self {
            ..0 => format!("({self})"),
            _ => self.to_string(),
        }
    }
}

impl Value for bool {
    fn sql(&self) -> String {
        self.to_string()
    }
}

impl<T: Value> Value for Option<T> {
    fn sql(&self) -> String {
        self.as_ref().map_or("NULL".to_owned(), T::sql)
    }
}

/// An SQL string literal.
pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}
