use super::*;

/// The first tile's number, the run's length (0 for a leaf), and the offset and length of the bytes.
type Entry = [usize; 4];

fn directory(entries: &[Entry]) -> Vec<u8> {
    let steps = (0..entries.len()).map(|i| entries[i][0] - if i == 0 { 0 } else { entries[i - 1][0] });
    let follows = |i: usize| i > 0 && entries[i][2] == entries[i - 1][2] + entries[i - 1][3];
    let offsets = (0..entries.len()).map(|i| if follows(i) { 0 } else { entries[i][2] + 1 });
    let column = |field: usize| entries.iter().map(move |entry| entry[field]);
    let mut bytes = Vec::new();
    for mut number in
        [entries.len()].into_iter().chain(steps).chain(column(1)).chain(column(3)).chain(offsets)
    {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    bytes
}

/// Compresses by the header's number for a codec. Brotli and zstd get one stored block.
fn compress(codec: u8, bytes: &[u8]) -> Vec<u8> {
    let length = bytes.len() as u32;
    match codec {
        2 => gzip(bytes),
        3 => [&((length - 1) << 4 | 1 << 20).to_le_bytes()[..3], bytes, &[3]].concat(),
        4 => [&[0x28, 0xB5, 0x2F, 0xFD, 0, 0], &(length << 3 | 1).to_le_bytes()[..3], bytes].concat(),
        _ => bytes.to_vec(),
    }
}

fn archive(codec: u8, last_level: u8, root: &[Entry], leaves: &[u8], tiles: &[u8]) -> Vec<u8> {
    let root = compress(codec, &directory(root));
    let (mut header, mut offset) = (b"PMTiles\x03".to_vec(), 127);
    for length in [root.len(), 0, leaves.len(), tiles.len()] {
        header.extend([offset, length].into_iter().flat_map(|number| (number as u64).to_le_bytes()));
        offset += length;
    }
    header.resize(127, 0);
    header[97..102].copy_from_slice(&[codec, codec, 1, 0, last_level]);
    [&header, &root, leaves, tiles].concat()
}

fn read_archive(bytes: &[u8], options: &Options) -> Vec<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read(file.path(), options)
}

#[test]
fn leaves_and_runs_are_read_with_every_codec() {
    for codec in 1..=4 {
        let [a, b] = ["a", "b"].map(|label| compress(codec, &tile(label)));
        let leaf = compress(codec, &directory(&[[3, 1, 0, a.len()], [4, 2, a.len(), b.len()]]));
        let bytes = archive(codec, 2, &[[0, 1, 0, a.len()], [3, 0, 0, leaf.len()]], &leaf, &[a, b].concat());
        let read = |zoom, bbox| read_archive(&bytes, &options(zoom, bbox));
        assert_eq!(read(None, None), ["0/0/0 a", "1/1/1 a", "1/1/0 b", "2/0/0 b"]);
        assert_eq!(read(Some(1.5), Some("1,1,2,2")), ["1/1/0 b"]);
        assert_eq!(read(Some(18.0), None), ["2/0/0 b"]);
    }
}

#[test]
fn a_box_finds_its_tiles_in_a_run_of_a_billion() {
    let bytes = archive(1, 15, &[[0, 1_431_655_765, 0, 2]], &[], &tile("a"));
    assert_eq!(
        read_archive(&bytes, &options(Some(14.0), Some("2.36,48.865,2.361,48.866"))),
        ["14/8299/5635 a"]
    );
}

#[test]
fn damage_costs_only_its_own_tiles() {
    let root = [[0, 1, 0, 2], [1, 1, 2, 900], [2, 0, 50, 5], [3, 1, 2, 2], [4, 1, 0, 2]];
    let lines = read_archive(&archive(1, 1, &root, &[], b"\x1Aa\x1F\x8B"), &Options::default());
    let faults =
        ["t, tile 1/0/0: its place lies past", "tiles from 1/0/1: its place", "t, tile 1/1/1: its gzip"];
    assert_lines(&lines, &["0/0/0 a", faults[0], faults[1], faults[2], "1/1/0 a"]);
}

#[test]
fn directories_that_loop_are_refused() {
    let to_itself = [[0, 0, 0, 5]];
    let bytes = archive(1, 1, &to_itself, &directory(&to_itself), &[]);
    assert_lines(&read_archive(&bytes, &Options::default()), &["t: its directories loop"]);
}

#[test]
fn the_header_says_what_cannot_be_read() {
    for (at, byte, cause) in
        [(99, 2, "PNG"), (99, 9, "unknown type"), (7, 4, "version 4"), (23, 1, "past the end")]
    {
        let mut bytes = archive(1, 0, &[[0, 1, 0, 2]], &[], &tile("a"));
        bytes[at] = byte;
        assert_lines(&read_archive(&bytes, &Options::default()), &[cause]);
    }
}
