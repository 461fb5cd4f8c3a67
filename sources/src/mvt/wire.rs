//! The wire format of Protocol Buffers.

/// The ways in which bytes break the format. It is small so that results stay in registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Cut,
    LongNumber,
    WireType,
    Gzipped,
    EmptyValue,
    UnknownKey,
    UnknownValue,
    Command,
}

impl Fault {
    pub(crate) fn cause(self) -> &'static str {
        match self {
            Fault::Cut => "a field runs past the end, so the data is cut short or corrupt",
            Fault::LongNumber => "a number is longer than ten bytes",
            Fault::WireType => "a field is of a kind that tiles do not have",
            Fault::Gzipped => "the data is gzipped and has to be decompressed first",
            Fault::EmptyValue => "a value is of no known type",
            Fault::UnknownKey => "a tag names a key that the layer does not have",
            Fault::UnknownValue => "a tag names a value that the layer does not have",
            Fault::Command => "the geometry has an unknown command",
        }
    }
}

/// The tag of a field that is a variable-length number.
pub(crate) const fn varint(field: u64) -> u64 {
    field << 3
}

/// The tag of a field that has a length.
pub(crate) const fn delimited(field: u64) -> u64 {
    field << 3 | 2
}

/// The bytes that are still to be read.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8]) -> Reader<'a> {
        Reader(bytes)
    }

    /// What has been read since `earlier`, which is a copy of this reader.
    #[cfg(feature = "mlt")]
    pub(crate) fn since(&self, earlier: Reader<'a>) -> &'a [u8] {
        &earlier.0[..earlier.len() - self.len()]
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub(crate) fn varint(&mut self) -> Result<u64, Fault> {
        let (number, rest) = match self.0 {
            [low @ ..0x80, rest @ ..] => (u64::from(*low), rest),
            [low, high @ ..0x80, rest @ ..] => (u64::from(low & 0x7f) | u64::from(*high) << 7, rest),
            bytes => long_varint(bytes)?,
        };
        self.0 = rest;
        Ok(number)
    }

    /// Two numbers. Whether a tag's value takes one byte or two is hard to predict, so that is found without a branch.
    #[inline(always)]
    pub(crate) fn pair(&mut self) -> Result<(u64, u64), Fault> {
        match *self.0 {
            [first, low, high, ..] if first | (low & high) < 0x80 => {
                let is_long = low >> 7;
                self.0 = &self.0[2 + usize::from(is_long)..];
                Ok((first.into(), u64::from(low & 0x7f) | u64::from(high & is_long.wrapping_neg()) << 7))
            }
            _ => Ok((self.varint()?, self.varint()?)),
        }
    }

    /// Passes over a number. Identifiers have all lengths, so the end is found without a branch for each byte.
    #[inline(always)]
    pub(crate) fn skip_varint(&mut self) -> Result<(), Fault> {
        match self.0.first_chunk().map(|bytes| !u64::from_le_bytes(*bytes) & 0x8080_8080_8080_8080) {
            Some(ends @ 1..) => self.0 = &self.0[ends.trailing_zeros() as usize / 8 + 1..],
            _ => _ = self.varint()?,
        }
        Ok(())
    }

    /// The content of a field that has a length.
    #[inline(always)]
    pub(crate) fn bytes(&mut self) -> Result<&'a [u8], Fault> {
        let length = self.varint()?;
        self.take(length)
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, length: u64) -> Result<&'a [u8], Fault> {
        let length = usize::try_from(length).map_err(|_| Fault::Cut)?;
        let (content, rest) = self.0.split_at_checked(length).ok_or(Fault::Cut)?;
        self.0 = rest;
        Ok(content)
    }

    #[inline(always)]
    pub(crate) fn fixed<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let (content, rest) = self.0.split_first_chunk().ok_or(Fault::Cut)?;
        self.0 = rest;
        Ok(*content)
    }

    /// Passes over the content of the field whose `tag` has just been read.
    #[inline(always)]
    pub(crate) fn skip(&mut self, tag: u64) -> Result<(), Fault> {
        match tag & 7 {
            0 => self.skip_varint(),
            1 => self.fixed::<8>().map(drop),
            2 => self.bytes().map(drop),
            5 => self.fixed::<4>().map(drop),
            _ => Err(Fault::WireType),
        }
    }
}

#[inline(always)]
fn long_varint(bytes: &[u8]) -> Result<(u64, &[u8]), Fault> {
    let mut number = 0;
    for (index, byte) in bytes.iter().enumerate().take(10) {
        number |= u64::from(byte & 0x7f) << (7 * index);
        if *byte < 0x80 {
            return Ok((number, &bytes[index + 1..]));
        }
    }
    Err(if bytes.len() < 10 { Fault::Cut } else { Fault::LongNumber })
}

/// A signed number from its zigzag code. The arithmetic is in floats, as MapLibre's is, which shows past 2^52.
pub(crate) fn unzigzag(code: u64) -> f64 {
    if code & 1 == 1 && code < 1 << 53 { (code + 1) as f64 / -2.0 } else { code as f64 / 2.0 }
}
