//! The rows of one row group, column by column.

use std::sync::Arc;

use foldhash::HashMap;

/// Small enough that an hour or one CSN reads little, large enough that the footer stays short.
pub const GROUP_ROWS: usize = 32 << 10;
const GROUP_BYTES: usize = 8 << 20;
/// The numbers of [`Row::known`] are below this.
const KNOWN_LABELS: usize = 16;

pub struct Rows {
    pub(super) columns: Vec<Column>,
    count: usize,
    /// Of text that is not a repeated label.
    bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// Numbers, as differences.
    Delta,
    /// Numbers of which there are few, in a dictionary.
    Choice,
    Flag,
    /// Text of which there are few values, in a dictionary.
    Label,
    Text,
    /// Text that always has so many bytes. Unlike other text, it gets statistics.
    Fixed(usize),
    /// Text that is the same in a whole file, so rows leave it out.
    Constant,
}

pub(super) struct Column {
    pub coding: Coding,
    /// For each NULL, how many values come before it. The other vectors leave the NULLs out.
    pub nulls: Vec<u32>,
    /// The numbers, flags, lengths of text, or indices of labels.
    pub numbers: Vec<i64>,
    pub text: Vec<u8>,
    pub labels: Vec<Box<str>>,
    index: HashMap<Box<str>, i64>,
    /// Indices of labels that can be found without looking at their text.
    known: [Option<i64>; KNOWN_LABELS],
    shared: Option<(Arc<str>, i64)>,
}

impl Rows {
    pub fn new(codings: impl IntoIterator<Item = Coding>) -> Rows {
        Rows {
            columns: codings.into_iter().map(Column::new).collect(),
            count: 0,
            bytes: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub(crate) fn len(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.count >= GROUP_ROWS || self.bytes >= GROUP_BYTES
    }

    /// Starts a row, to which the caller must give every column in the schema's order.
    #[inline(always)]
    pub fn row(&mut self) -> Row<'_> {
        self.count += 1;
        Row {
            columns: &mut self.columns,
            at: 0,
            bytes: &mut self.bytes,
        }
    }

    pub fn clear(&mut self) {
        (self.count, self.bytes) = (0, 0);
        for column in &mut self.columns {
            (column.known, column.shared) = Default::default();
            column.nulls.clear();
            column.numbers.clear();
            column.text.clear();
            column.labels.clear();
            column.index.clear();
        }
    }
}

pub struct Row<'a> {
    columns: &'a mut [Column],
    at: usize,
    bytes: &'a mut usize,
}

impl Row<'_> {
    #[inline(always)]
    pub fn number(&mut self, value: impl Into<Option<i64>>) -> &mut Self {
        let value = value.into();
        let column = self.next(value.is_some());
        if let Some(value) = value {
            column.numbers.push(value);
        }
        self
    }

    #[inline(always)]
    pub fn flag(&mut self, value: impl Into<Option<bool>>) -> &mut Self {
        self.number(value.into().map(i64::from))
    }

    #[inline(always)]
    pub fn text<'t>(&mut self, value: impl Into<Option<&'t str>>) -> &mut Self {
        let value = value.into();
        let column = self.next(value.is_some());
        let Some(value) = value else { return self };
        *self.bytes += match column.coding {
            Coding::Constant => 0,
            Coding::Label => column.push_label(value),
            _ => column.push_text(value.as_bytes()),
        };
        self
    }

    #[inline(always)]
    pub fn constant(&mut self) -> &mut Self {
        self.at += 1;
        self
    }

    /// For a column of labels from a short list, each given with its place there.
    #[inline(always)]
    pub fn known(&mut self, label: Option<(usize, &str)>) -> &mut Self {
        let column = self.next(label.is_some());
        let Some((place, label)) = label else {
            return self;
        };
        match column.known[place] {
            Some(index) => column.numbers.push(index),
            None => {
                column.push_other_label(label);
                column.known[place] = column.numbers.last().copied();
            }
        }
        self
    }

    /// For a column of labels, where it is nearly always the same allocation as in the row before.
    #[inline(always)]
    pub fn shared(&mut self, label: &Arc<str>) -> &mut Self {
        let column = self.next(true);
        match &column.shared {
            Some((last, index)) if Arc::ptr_eq(last, label) => column.numbers.push(*index),
            _ => {
                column.push_other_label(label);
                column.shared = column.numbers.last().map(|&index| (label.clone(), index));
            }
        }
        self
    }

    /// For a column of free text, sparing the check that it is UTF-8.
    #[inline(always)]
    pub fn ascii(&mut self, value: Option<&[u8]>) -> &mut Self {
        let column = self.next(value.is_some());
        *self.bytes += value.map_or(0, |value| column.push_text(value));
        self
    }

    #[inline(always)]
    fn next(&mut self, present: bool) -> &mut Column {
        let column = &mut self.columns[self.at];
        self.at += 1;
        if !present {
            column.nulls.push(column.numbers.len() as u32);
        }
        column
    }
}

impl Column {
    fn new(coding: Coding) -> Column {
        Column {
            coding,
            nulls: Vec::new(),
            numbers: Vec::new(),
            text: Vec::new(),
            labels: Vec::new(),
            index: HashMap::default(),
            known: Default::default(),
            shared: None,
        }
    }

    /// Returns the bytes added, as does `push_label`.
    #[inline(always)]
    fn push_text(&mut self, value: &[u8]) -> usize {
        self.text.extend_from_slice(value);
        self.numbers.push(value.len() as i64);
        value.len()
    }

    #[inline(always)]
    fn push_label(&mut self, value: &str) -> usize {
        match self.numbers.last() {
            Some(&last) if *self.labels[last as usize] == *value => {
                self.numbers.push(last);
                0
            }
            _ => self.push_other_label(value),
        }
    }

    fn push_other_label(&mut self, value: &str) -> usize {
        if let Some(&known) = self.index.get(value) {
            self.numbers.push(known);
            return 0;
        }
        self.numbers.push(self.labels.len() as i64);
        self.index.insert(value.into(), self.labels.len() as i64);
        self.labels.push(value.into());
        value.len()
    }
}
