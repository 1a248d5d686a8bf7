//! Parquet's bit-packed encodings.

const BLOCK: usize = 128;
const MINIBLOCK: usize = 32;

/// `DELTA_BINARY_PACKED`.
pub(super) fn delta(values: &[i64], out: &mut Vec<u8>) {
    for number in [BLOCK, BLOCK / MINIBLOCK, values.len()] {
        varint(number as u64, out);
    }
    let (mut previous, rest) = values
        .split_first()
        .map_or((0, values), |(first, rest)| (*first, rest));
    zigzag(previous, out);
    for block in rest.chunks(BLOCK) {
        let (mut deltas, mut least) = ([0; BLOCK], i64::MAX);
        for (delta, &value) in deltas.iter_mut().zip(block) {
            *delta = value.wrapping_sub(previous);
            (previous, least) = (value, least.min(*delta));
        }
        deltas[block.len()..].fill(least);
        zigzag(least, out);
        let widths = out.len();
        out.extend([0; BLOCK / MINIBLOCK]);
        for (at, miniblock) in deltas.as_chunks::<MINIBLOCK>().0.iter().enumerate() {
            let above = miniblock.map(|delta| delta.wrapping_sub(least) as u64);
            let width = bits(above.iter().fold(0, |all, value| all | value));
            out[widths + at] = width as u8;
            pack(&above, width, out);
        }
    }
}

/// The hybrid of runs and bit-packing, for values of `width` bits.
pub(super) fn hybrid<T: Copy + PartialEq + Into<i64>>(values: &[T], width: u32, out: &mut Vec<u8>) {
    let is_constant = |part: &[T], value: T| {
        part.iter()
            .fold(true, |same, other| same & (*other == value))
    };
    let mut rest = values;
    while let Some(&first) = rest.first() {
        let constant = rest
            .chunks(MINIBLOCK)
            .take_while(|part| is_constant(part, first))
            .count();
        if constant > 0 {
            let length = rest.len().min(constant * MINIBLOCK);
            run(first.into(), length, width, out);
            rest = &rest[length..];
            continue;
        }
        // Readers of old keep to runs of at most 504 packed values.
        let mixed = rest
            .chunks(MINIBLOCK)
            .take(15)
            .take_while(|part| !is_constant(part, part[0]))
            .count();
        let (packed, after) = rest.split_at(rest.len().min(mixed * MINIBLOCK));
        varint((packed.len().div_ceil(8) as u64) << 1 | 1, out);
        pack_all(packed, width, out);
        rest = after;
    }
}

/// One run of the hybrid encoding.
pub(super) fn run(value: i64, length: usize, width: u32, out: &mut Vec<u8>) {
    varint((length as u64) << 1, out);
    out.extend_from_slice(&value.to_le_bytes()[..width.div_ceil(8) as usize]);
}

/// Packs `values`, padded to a multiple of eight.
pub(super) fn pack_all<T: Copy + Into<i64>>(values: &[T], width: u32, out: &mut Vec<u8>) {
    let end = out.len() + values.len().div_ceil(8) * width as usize;
    for part in values.chunks(MINIBLOCK) {
        let mut wide = [0; MINIBLOCK];
        wide.iter_mut()
            .zip(part)
            .for_each(|(wide, value)| *wide = (*value).into() as u64);
        pack(&wide, width, out);
    }
    out.truncate(end);
}

pub(super) fn bits(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

#[inline]
fn pack(values: &[u64; MINIBLOCK], width: u32, out: &mut Vec<u8>) {
    if width == 0 {
        return;
    }
    let mut words = [0u64; MINIBLOCK + 1];
    let (mut word, mut position) = (0, 0);
    for &value in values {
        let (at, shift) = (position / 64 % MINIBLOCK, position % 64);
        word |= value << shift;
        words[at] = word;
        position += width as usize;
        if shift + width as usize >= 64 {
            word = value >> 1 >> (63 - shift);
        }
    }
    words[position / 64] = word;
    let end = out.len() + position / 8;
    out.extend(
        words[..position.div_ceil(64)]
            .iter()
            .flat_map(|word| word.to_le_bytes()),
    );
    out.truncate(end);
}

fn varint(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

fn zigzag(value: i64, out: &mut Vec<u8>) {
    varint((value << 1 ^ value >> 63) as u64, out);
}
