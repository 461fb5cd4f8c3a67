use super::*;

/// Gives one byte a call, so that every character and line end is split between reads.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    let clean = "{\"é\":\n\n\"🌲\"}\n";
    for (mark, line_end) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r"), ("", "\r\n")] {
        let text = format!("{mark}{}", clean.replace('\n', line_end));
        let encodings: [Vec<u8>; 5] = [
            text.bytes().collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        for bytes in encodings {
            assert_eq!(Source::decode("t", &bytes).unwrap().text(), clean);
            assert_eq!(io::read_to_string(Reader::new("t", Trickle(&bytes))).unwrap(), clean);
        }
    }
}

#[test]
fn texts_shorter_than_a_mark_are_read() {
    for (bytes, text) in [(&b""[..], ""), (b"1", "1"), (b"1\0", "1"), (b"\xFF\xFE", "")] {
        assert_eq!(Source::decode("t", bytes).unwrap().text(), text);
    }
}

#[test]
fn errors_name_the_file_the_line_and_the_cause() {
    for (bytes, start) in [
        (&b"a\r\ncaf\xE9 au lait"[..], "t:2: the byte 0xE9 is not UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0", "t: this is binary data"),
        (b"abc\n\0", "t:2: this is binary data"),
        (b"caf\xC3", "t:1: the text ends in the middle of a UTF-8"),
        (b"\xFF\xFEa\0\n\0\0\xDCa\0", "t:2: this is not valid UTF-16"),
    ] {
        let error = Source::decode("t", bytes).unwrap_err().to_string();
        assert!(error.starts_with(start), "{error}");
    }
    assert_eq!(Source::read("absent.json").unwrap_err().to_string(), "absent.json: there is no such file");
}

#[test]
fn endless_text_is_refused() {
    let error = read_whole("t".into(), io::repeat(b' '), None).unwrap_err();
    assert_eq!(error.to_string(), "t: the text is larger than the limit of 64 MiB");
}
