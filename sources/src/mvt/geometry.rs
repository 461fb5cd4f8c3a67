//! The drawing commands of a feature.

use super::wire::{Fault, Reader, unzigzag};

const MOVE_TO: u64 = 1;
const LINE_TO: u64 = 2;
const CLOSE_PATH: u64 = 7;

/// The points, lines or rings that `commands` draw. A closed ring repeats its first point.
pub(super) fn parts(commands: &[u8]) -> Result<Vec<Vec<[f64; 2]>>, Fault> {
    let (mut reader, mut parts) = (Reader::new(commands), Vec::<Vec<_>>::new());
    let [mut x, mut y] = [0.0; 2];
    while !reader.is_empty() {
        let header = reader.varint()?;
        match (header & 7, header >> 3) {
            (_, 0) => {}
            (command @ (MOVE_TO | LINE_TO), count) => {
                for _ in 0..count {
                    x += unzigzag(reader.varint()?);
                    y += unzigzag(reader.varint()?);
                    match parts.last_mut() {
                        _ if command == MOVE_TO => parts.push(vec![[x, y]]),
                        Some(part) => part.push([x, y]),
                        None => {}
                    }
                }
            }
            (CLOSE_PATH, _) => parts.last_mut().into_iter().for_each(|ring| ring.push(ring[0])),
            _ => return Err(Fault::Command),
        }
    }
    Ok(parts)
}
