//! The `coordinates` of a geometry. They are most of a file, so no tree of JSON is built for them.

/// Points, lines or rings.
pub(crate) type Parts = Vec<Vec<[f64; 2]>>;

/// Reads JSON arrays with positions inside `depth` levels of brackets. Empty arrays are passed over, and so are the
/// numbers or nulls after a position's second. `None` if they have another form.
pub(super) fn parse(text: &[u8], depth: usize, is_of_points: bool) -> Option<Parts> {
    let (mut parts, mut path, mut level) = (Vec::new(), Vec::new(), 0usize);
    let (mut position, mut count, mut rest) = ([0.0; 2], 0, text);
    while let [byte, after @ ..] = rest {
        match byte {
            b'[' if level <= depth => level += 1,
            b']' => {
                level = level.checked_sub(1)?;
                match std::mem::take(&mut count) {
                    0 => {}
                    1 => return None,
                    _ => path.push(position),
                }
                if (is_of_points || level + 1 == depth) && !path.is_empty() {
                    parts.push(std::mem::take(&mut path));
                }
            }
            b',' | b' ' | b'\t' | b'\n' => {}
            _ if level == depth + 1 => {
                let length = rest.iter().position(|byte| b",] \t\n".contains(byte))?;
                let word = str::from_utf8(&rest[..length]).ok()?;
                let number = word.parse::<f64>().ok().filter(|number| number.is_finite());
                match position.get_mut(count) {
                    Some(slot) => *slot = number?,
                    None if number.is_some() || word == "null" => {}
                    None => return None,
                }
                (count, rest) = (count + 1, &rest[length..]);
                continue;
            }
            _ => return None,
        }
        rest = after;
    }
    Some(parts)
}
