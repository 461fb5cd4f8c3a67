//! The least that any reader must do: walk every tag of every feature. It trusts its input, and keeps nothing.

const LAYER: u64 = 3;
const FEATURE: u64 = 2;
const TAGS: u64 = 2;

/// The sum of all tags, so that none can be skipped.
pub fn walk(tile: &[u8]) -> usize {
    let mut sum = 0;
    each(tile, LAYER, |layer| {
        each(layer, FEATURE, |feature| {
            each(feature, TAGS, |mut tags| {
                while !tags.is_empty() {
                    sum += number(&mut tags) as usize;
                }
            });
        });
    });
    sum
}

#[inline(always)]
fn each(mut message: &[u8], field: u64, mut visit: impl FnMut(&[u8])) {
    while !message.is_empty() {
        let (tag, length) = (number(&mut message), number(&mut message));
        // Tiles, layers and features have only numbers and fields with a length.
        if tag & 7 == 2 {
            let content;
            (content, message) = message.split_at(length as usize);
            if tag >> 3 == field {
                visit(content);
            }
        }
    }
}

#[inline(always)]
fn number(bytes: &mut &[u8]) -> u64 {
    let (mut number, mut shift) = (0, 0);
    while let [byte, rest @ ..] = *bytes {
        (number, shift, *bytes) = (number | u64::from(byte & 0x7f) << shift, shift + 7, rest);
        if *byte < 0x80 {
            break;
        }
    }
    number
}
