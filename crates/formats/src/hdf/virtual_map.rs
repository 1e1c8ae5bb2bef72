//! The names of a virtual dataset's members.
//!
//! The crate's `virtual_map` fails on the commonest selection, one block of rows. So HDF5 copies the dataset's
//! description into an empty file, whose one heap object is then read as the HDF5 File Format Specification gives it
//! ("Global Heap Block for Virtual Datasets").

use hdf5::Dataset;
use hdf5::plist::ObjectCopy;

use super::layout::file_options;
use crate::error::{Fault, refuse};

/// From a heap's signature to the bytes of its first object.
const HEAP_HEADERS: u64 = 32;
const HYPERSLAB: u64 = 2;
const REGULAR: u64 = 1;

/// The file and the dataset of each member.
pub(super) fn member_names(dataset: &Dataset) -> Result<Vec<[String; 2]>, Fault> {
    let name = dataset.name();
    let scratch = match tempfile::NamedTempFile::new() {
        Ok(scratch) => scratch,
        Err(error) => {
            refuse!("{name} is a virtual dataset, whose check needs a small file ({error}); set TMPDIR")
        }
    };
    let (copy, bare) =
        (file_options().create(scratch.path())?, ObjectCopy::build().copy_without_attr(true).finish()?);
    dataset.copy_to_with_props(&copy, "copy", Some(&bare), None)?;
    copy.close()?;
    let image = std::fs::read(scratch.path())?;
    let Some(heap) = image.windows(4).position(|bytes| bytes == b"GCOL") else {
        refuse!("{name} is a virtual dataset without members; make the file again");
    };
    let mut rest = Rest(&image[heap..]);
    match rest.take(HEAP_HEADERS).and_then(|_| rest.members()) {
        Some(members) => Ok(members),
        None => {
            refuse!("{name} is a virtual dataset of an unknown kind; store its values in the file itself")
        }
    }
}

/// The bytes that are still to be read.
struct Rest<'a>(&'a [u8]);

impl<'a> Rest<'a> {
    fn take(&mut self, length: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(length).ok()?)
    }

    fn number(&mut self, width: u64) -> Option<u64> {
        Some(self.take(width)?.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    fn name(&mut self) -> Option<String> {
        let length = self.0.iter().position(|&byte| byte == 0)?;
        Some(String::from_utf8_lossy(&self.take(length as u64 + 1)?[..length]).into_owned())
    }

    fn skip_selection(&mut self) -> Option<()> {
        let length = match (self.number(4)?, self.number(4)?) {
            (_, 1) => self.take(4).and_then(|_reserved| self.number(4))?,
            (HYPERSLAB, 2) => self.take(1).and_then(|_flags| self.number(4))?,
            (HYPERSLAB, 3) => {
                let (flags, width, rank) = (self.number(1)?, self.number(1)?, self.number(4)?);
                // A start, stride, count and block for each axis, or else two corners for each block.
                let numbers = if flags & REGULAR != 0 { 4 } else { self.number(width)?.checked_mul(2)? };
                numbers.checked_mul(rank * width)?
            }
            _ => return None,
        };
        self.take(length).map(drop)
    }

    fn members(&mut self) -> Option<Vec<[String; 2]>> {
        let (0, count) = (self.number(1)?, self.number(8)?) else {
            return None;
        };
        let member = |_| {
            let names = [self.name()?, self.name()?];
            // In the member, and in the whole.
            self.skip_selection().and_then(|()| self.skip_selection()).map(|()| names)
        };
        (0..count).map(member).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_of_a_selection_is_passed_over() {
        // What HDF5 writes in the formats 1.10 and 1.12, for a strided and an irregular selection.
        let blocks = [
            "0001000000000000006100620002000000020000000124000000010000000000000000000000020000000000\
             0000050000000000000001000000000000000200000001000000000000001800000001000000020000001400\
             0000150000001e000000200000006b57e887",
            "0001000000000000006100620002000000030000000102010000000000020005000100020000000300000000\
             02010000000200140015001e002000588f6c48",
        ];
        for hex in blocks {
            let byte = |k| u8::from_str_radix(&hex[2 * k..][..2], 16).unwrap();
            let bytes: Vec<_> = (0..hex.len() / 2).map(byte).collect();
            let mut rest = Rest(&bytes);
            assert_eq!(rest.members().unwrap(), [["a", "b"]]);
            assert_eq!(rest.0.len(), 4, "only the checksum is left");
        }
    }
}
